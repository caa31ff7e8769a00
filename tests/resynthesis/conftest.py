import pytest

from hemiola.resynthesis import index_folder
from tests.resynthesis.drums import write_kits


@pytest.fixture(scope="session")
def kits(tmp_path_factory):
    return write_kits(tmp_path_factory.mktemp("kits"))


@pytest.fixture(scope="session")
def corpus(kits, tmp_path_factory):
    return index_folder(kits, cache=tmp_path_factory.mktemp("cache"))


@pytest.fixture
def corpus_of(tmp_path):
    """Index sounds given by name."""
    from hemiola.files.audio import write_audio

    def make(options=None, **sounds):
        for name, sound in sounds.items():
            write_audio(tmp_path / "sounds" / f"{name}.wav", sound, floating=True)
        return index_folder(tmp_path / "sounds", options, cache=tmp_path / "cache")

    return make
