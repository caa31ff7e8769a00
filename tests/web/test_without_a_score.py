"""Whatever goes wrong with the notation, the MIDI arrives."""

import os
from dataclasses import replace
from unittest import mock

import pytest

from hemiola.errors import HemiolaError
from hemiola.files.midi import read_midi
from hemiola_bridge.cli import main
from hemiola_bridge.core.service import Request
from hemiola_bridge.services import SERVICES
from tests.bridge.rig import run_here, serving
from tests.bridge.takes import sure_take
from tests.web.browser import Studio

TRANSCRIBE = SERVICES["transcribe"]
NOTATION = "hemiola.transcription.notation"


@pytest.mark.parametrize("error", [HemiolaError("No fonts."), ZeroDivisionError(), ImportError("verovio")])
@pytest.mark.parametrize(
    ("step", "suffixes", "shown"),
    [
        ("musicxml", [], set()),
        ("svg_pages", [".musicxml"], {"musicxml"}),
        ("pdf", [".musicxml"], {"musicxml", "pages"}),
    ],
)
def test_the_service_gives_the_clip_and_what_it_could_make(error, step, suffixes, shown):
    options = TRANSCRIBE.options(musicxml=True, engrave=True, pdf=True)
    with mock.patch(f"{NOTATION}.{step}", side_effect=error):
        reply = run_here(TRANSCRIBE, Request(options, (take := sure_take(),)))
    assert len(reply.clips[0].notes) == len(take.notes)
    assert [path.suffix for path in reply.files] == suffixes
    assert reply.detail.keys() & {"musicxml", "pages"} == shown
    # The devices show this line.
    assert reply.summary.endswith(f". No score: {reply.facts['no_score'][0].rstrip('.')}")


def test_a_command_that_wanted_only_the_score_fails(tmp_path, samples, capsys):
    with mock.patch(f"{NOTATION}.svg_pages", side_effect=HemiolaError("No fonts.")):
        assert main(["transcribe", str(samples / "piano.mid"), "-o", str(tmp_path / "a.svg")]) == 1
    assert "no fonts." in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def refusing(request, progress):
    with mock.patch(f"{NOTATION}.svg_pages", side_effect=HemiolaError("No fonts.")):
        return TRANSCRIBE.run(request, progress)


def crashing(request, progress):
    return os._exit(1) if request.options.engrave else TRANSCRIBE.run(request, progress)


@pytest.mark.parametrize("run", [refusing, crashing])
def test_the_page_offers_the_midi(browser, tmp_path, samples, run):
    with serving({"transcribe": replace(TRANSCRIBE, run=run, warm=None)}, web_port=0) as (up, _):
        studio = Studio(browser, f"http://127.0.0.1:{up.web_port}/", tmp_path)
        assert ("No score: No fonts" in studio.press("Try the sample")) == (run is refusing)
        studio.page.get_by_text("The score could not be engraved.").wait_for()
        assert len(read_midi(studio.download("Download MIDI")).notes) == len(
            read_midi(samples / "piano.mid").notes
        )
        assert studio.tab.get_by_role("link", name="MusicXML").count() == (run is refusing)
        studio.close()
    assert studio.faults == []
