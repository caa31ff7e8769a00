import re
from dataclasses import replace
from unittest import mock

import pytest

from hemiola.errors import HemiolaError
from hemiola_bridge.cli import main
from hemiola_bridge.core import home
from hemiola_bridge.core.service import Reply
from hemiola_bridge.services import SERVICES
from hemiola_bridge.setup import doctor, install, trials
from tests.bridge.rig import COLD_SERVICES, free_port, loopback_socket, serving

JOBS = ["Adapt", "Drums", "Fold", "Modal", "Resynth", "Transcribe", "Engraving"]


@pytest.fixture
def examine(user, capsys, monkeypatch):
    """Gives the exit code, the names of the checks that passed, and the sentence for each fault."""
    monkeypatch.setattr(install, "compile_everything", lambda progress: None)
    main(["install", "--library", str(user)])

    def run(port):
        capsys.readouterr()
        code, report = main(["doctor", "--port", str(port)]), capsys.readouterr().out
        return (
            code,
            re.findall(r"^ok +(\w+):", report, re.M),
            dict(re.findall(r"^FIX +(\w+): (.*)", report, re.M)),
        )

    return run


def only(monkeypatch, *names):
    monkeypatch.setattr(trials, "SERVICES", {name: SERVICES[name] for name in ("transcribe", *names)})


def test_every_service_does_a_real_job_which_leaves_no_trace(examine):
    with serving(web_port=0) as (up, _):
        code, passed, faults = examine(up.port)
        assert up.handoff.latest.keys() <= {"echo"}  # the studio stays linked to the devices
    assert (code, faults) == (0, {})
    assert {"Daemon", "Studio", *JOBS} <= set(passed)
    assert not any(home.renders_folder().iterdir())


def test_without_a_daemon_the_rest_is_still_tried(examine, monkeypatch, user):
    only(monkeypatch)
    next(user.rglob("Hemiola Drums.amxd")).write_bytes(b"older")
    code, passed, faults = examine(free_port())
    assert (code, list(faults)) == (1, ["Daemon", "Devices"])
    assert "Start it with: hemiola start" in faults["Daemon"]
    assert re.search("out of date .*: Hemiola Drums. Run: hemiola install", faults["Devices"])
    assert {"Studio", "Transcribe", "Engraving"} <= set(passed)


def test_another_program_on_the_port_is_told_apart():
    with (
        loopback_socket() as squatter,
        pytest.raises(HemiolaError, match="is taken but Hemiola does not answer"),
    ):
        doctor._daemon(squatter.getsockname()[1])


def without_fonts(request, progress):
    with mock.patch("hemiola.transcription.notation.pdf", side_effect=HemiolaError("No fonts.")):
        return SERVICES["transcribe"].run(request, progress)


def without_numba(request, progress):
    raise ImportError("No module named 'numba'")


def idle(request, progress):
    return Reply("done")


def test_each_broken_part_is_named(examine, monkeypatch):
    only(monkeypatch, "fold", "drums")
    broken = {"transcribe": without_fonts, "fold": without_numba, "drums": idle}
    with serving(
        COLD_SERVICES | {name: replace(COLD_SERVICES[name], run=run) for name, run in broken.items()}
    ) as (up, _):
        code, passed, faults = examine(up.port)
    assert (code, "Transcribe" in passed, list(faults)) == (1, True, ["Studio", "Fold", "Drums", "Engraving"])
    assert "packages cannot be loaded" in faults["Fold"]
    assert faults["Engraving"] == "No fonts."


def test_a_page_that_has_stopped_listening_is_a_fault():
    with serving({}, web_port=0) as (up, _):
        assert trials._page(up.web_port).startswith("it is at")
    with pytest.raises(HemiolaError, match="Nothing answers at"):
        trials._page(up.web_port)


def test_an_essentia_that_aborts_does_not_take_the_doctor_with_it(tmp_path, monkeypatch):
    (tmp_path / "essentia.py").write_text("import os; os._exit(134)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(HemiolaError, match="cannot be loaded"):
        doctor._essentia()
