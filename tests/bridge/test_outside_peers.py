"""OSC programs that we did not write get results from the daemon."""

import re
import shlex
import shutil
import subprocess
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from hemiola.files.audio import read_audio
from hemiola.files.midi import read_midi
from tests.bridge.rig import free_port

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "drums.pd"


def needs(program, package):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is absent (Debian: {package})")


@contextmanager
def printed_lines(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        watchdog = threading.Timer(280, process.kill)
        watchdog.start()
        try:
            yield process.stdout
        finally:
            watchdog.cancel()
            process.kill()


def through_liblo(daemon_port, messages):
    """Send (verb, types, values...) with oscsend, and return what oscdump prints, as words."""
    reply_port = free_port()

    def send(verb, types, *values):
        address = ["127.0.0.1", str(daemon_port), f"/hemiola/{verb}"]
        subprocess.run(["oscsend", *address, f"i{types}", str(reply_port), *map(str, values)], check=True)

    with printed_lines("oscdump", "-L", str(reply_port)) as lines:
        time.sleep(0.5)  # oscdump gives no sign that it is listening
        send("hello", "i", reply_port)
        for verb, types, *values in messages:
            send(verb, f"i{types}", 1, *values)
        heard = []
        for line in lines:
            _, address, _, *values = shlex.split(line)
            heard.append((address.removeprefix("/hemiola/"), *values[2:]))
            if heard[-1][0] in ("done", "error"):
                break
    assert heard[-1][0] == "done", heard[-1:]
    return heard


def clip_messages(clip):
    yield ("clip", "ff", clip.length_beats or 0, clip.tempo_bpm)
    yield from (("note", "ifff", n.pitch, n.start_beats, n.duration_beats, n.velocity) for n in clip.notes)


@pytest.fixture(params=["bundled", "real"])
def material(request, samples):
    if request.param == "bundled":
        return samples / "groove.mid", samples / "piano.mid", samples / "loops/break.flac", samples / "kits"
    data = request.getfixturevalue("shared_data")
    piano = min((data / "piano/dev/standard").glob("*.mid"))
    sounds = data / "sounds"
    return (
        sounds / "grooves/000_funk_108.mid",
        piano,
        sounds / "loops/breakbeat.flac",
        sounds / "oneshots/tr808",
    )


@needs("oscsend", "liblo-tools")
def test_liblo_gets_drum_variations(daemon_port, material):
    clip = read_midi(material[0])
    heard = through_liblo(daemon_port, [*clip_messages(clip), ("run", "ssi", "drums", "count", 3)])
    assert sum(message[0] == "clip" for message in heard) == 3
    assert {int(message[1]) for message in heard if message[0] == "note"} <= {
        note.pitch for note in clip.notes
    }
    (distances,) = (message[2:] for message in heard if message[:2] == ("fact", "distance"))
    assert [float(distance) for distance in distances] == pytest.approx([0.3] * 3, abs=0.06)


@needs("oscsend", "liblo-tools")
def test_liblo_gets_a_quantised_performance(daemon_port, material):
    clip = read_midi(material[1])
    heard = through_liblo(daemon_port, [*clip_messages(clip), ("run", "s", "transcribe")])
    notes = [message[1:] for message in heard if message[0] == "note"]
    assert [int(note[0]) for note in notes] == [note.pitch for note in clip.notes]
    on_grid = [abs(ticks - round(ticks)) < 0.01 for ticks in (12 * float(note[1]) for note in notes)]
    assert sum(on_grid) > 0.85 * len(notes)


@needs("oscsend", "liblo-tools")
def test_liblo_gets_a_rebuilt_loop(daemon_port, material):
    *_, loop, corpus = material
    heard = through_liblo(
        daemon_port, [("audio", "s", loop), ("path", "ss", "corpus", corpus), ("run", "s", "resynth")]
    )
    render, target = (
        read_audio(next(message[1] for message in heard if message[0] == "file")),
        read_audio(loop),
    )
    assert (render.frames, render.rate, render.channels) == (target.frames, target.rate, 2)
    assert 0.05 < abs(render.samples).max() <= 1


@needs("pd", "puredata-core")
def test_the_pure_data_example_gets_variations(daemon_port, tmp_path):
    patch = tmp_path / EXAMPLE.name
    patch.write_text(EXAMPLE.read_text().replace("9870", str(daemon_port)).replace("9100", str(free_port())))
    printed = ""
    with printed_lines("pd", "-nogui", "-nosound", "-nomidi", "-noprefs", "-stderr", str(patch)) as lines:
        for line in lines:
            printed += line
            if re.match("hemiola: (done|error)", line):
                break
    assert "hemiola: done 1 1 2\\ variations" in printed or "hemiola: done 1 1 2 variations" in printed, (
        printed
    )
    assert len(re.findall("^hemiola: clip ", printed, re.MULTILINE)) == 2
    assert set(re.findall(r"^hemiola: note 1 1 (\d+)", printed, re.MULTILINE)) == {"36", "38", "42"}
