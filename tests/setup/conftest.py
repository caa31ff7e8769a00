import pytest

from hemiola_bridge.setup import control, launchers, live_library
from tests.bridge.rig import free_port


@pytest.fixture
def user(tmp_path, monkeypatch):
    """An account of its own."""
    for variable in ("HOME", "USERPROFILE", "APPDATA", "HEMIOLA_HOME"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setattr("platformdirs.user_documents_path", lambda: tmp_path / "Documents")
    return tmp_path


@pytest.fixture
def port():
    """A free port, on which no daemon is left running."""
    yield (chosen := free_port())
    control.stop(chosen)


@pytest.fixture(params=["darwin", "win32"])
def platform(request, monkeypatch):
    for module in (launchers, live_library):
        monkeypatch.setattr(module, "PLATFORM", request.param)
    return request.param
