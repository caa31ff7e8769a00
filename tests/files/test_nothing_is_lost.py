import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hemiola.errors import HemiolaError
from hemiola.files.safe import check_outputs, legal_name, replacing
from hemiola.files.text import read_json, read_text


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    (path := tmp_path / "take.mid").write_text("old")
    with (
        pytest.raises(HemiolaError, match=r"take\.mid cannot be written: no space left"),
        replacing(path) as temporary,
    ):
        temporary.write_text("ne")
        raise OSError(28, "No space left on device")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("take.mid", "old")]


def test_an_input_is_safe_under_any_name_even_with_force(tmp_path):
    (take := tmp_path / "take.mid").write_text("take")
    (link := tmp_path / "link.mid").hardlink_to(take)
    for output in (
        take,
        link,
        tmp_path / ".." / tmp_path.name / "take.mid",
        tmp_path / "absent" / ".." / "take.mid",
    ):
        with pytest.raises(HemiolaError, match="is also an input"):
            check_outputs([output], inputs=[take], force=True)
    with pytest.raises(HemiolaError, match="already exists"):
        check_outputs([take])
    check_outputs([take], force=True)
    with pytest.raises(HemiolaError, match="Two results"):
        check_outputs([tmp_path / "a.mid", tmp_path / "A.mid"])


@given(st.one_of(st.text(max_size=300), st.sampled_from(["CON", "nul.txt", "com1", "..", "a:b", "x. "])))
def test_generated_names_are_legal_on_windows(text):
    name = legal_name(text)
    assert not re.search(r'[<>:"/\\|?*\x00-\x1f]|[. ]$|^\.', name)
    assert name.split(".")[0].upper() not in ("", "CON", "NUL", "COM1")
    assert len(name.encode()) <= 121


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le"])
def test_text_reads_alike_however_it_was_saved(tmp_path, encoding):
    (path := tmp_path / "a.toml").write_bytes('name = "Ó"\r\nsize = 1\r\n'.encode(encoding))
    assert read_text(path) == 'name = "Ó"\nsize = 1\n'


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'{\n"name": "\xd3"}', "not Unicode text at line 2"),
        (b'{"format": "model",}', "not valid JSON at line 1"),
        (b"[" * 100_000, "not a model file"),
        (b'{"format": "recipe", "version": 1}', "not a model file"),
        (b'{"format": "model"}', "needs a version"),
        (b'{"format": "model", "version": 2}', "newer Hemiola"),
    ],
    ids=range(6),
)
def test_a_bad_document_is_explained(tmp_path, data, cause):
    (path := tmp_path / "a.json").write_bytes(data)
    with pytest.raises(HemiolaError, match=cause):
        read_json(path, kind="model", version=1)
