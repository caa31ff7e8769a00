import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module", autouse=True)
def home(tmp_path_factory):
    """A home for each file of tests, which so meets neither the user's data nor another file's."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HEMIOLA_HOME", str(folder := tmp_path_factory.mktemp("home")))
        yield folder


@pytest.fixture(scope="session")
def shared_data():
    """The evaluation data, which is not part of the repository."""
    folder = Path(os.environ.get("HEMIOLA_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the evaluation data is absent (set HEMIOLA_DATA)")
    return folder


@pytest.fixture(scope="session")
def samples():
    return ROOT / "samples"


@pytest.fixture(scope="module")
def daemon_port(home):
    """A real daemon with every service, shared by a file's tests that only send it jobs."""
    from tests.bridge.rig import serving

    with serving() as (up, _):
        yield up.port
