"""The generators choose alike whichever vector instructions numpy and its BLAS use.

Run as a program, this prints the results that are compared.
"""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from hemiola import adaptive, drums, modal, resynthesis, transcription
from hemiola.analysis.beats import beat_seconds
from hemiola.analysis.spectra import analysis_signal
from hemiola.files.audio import read_audio, write_audio
from hemiola.files.midi import read_midi
from hemiola.transcription.notation import musicxml
from tests.resynthesis.drums import PATTERN, hit, loop, played
from tests.transcription.playing import played as recorded
from tests.transcription.playing import strummed

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "samples"
FEATURES = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
ON_X86 = platform.machine().lower() in ("x86_64", "amd64")
# What numpy leaves unused on an older processor, and the kernels that OpenBLAS has for it.
OLDER = {
    "baseline": (FEATURES, "Nehalem"),
    "avx2": ([name for name in FEATURES if "512" in name or name == "X86_V4"], "Haswell"),
}


def chosen_units(folder):
    """The corpus and the target repeat their hits exactly, so most choices are between twins."""
    write_audio(folder / "sounds" / "twins.wav", loop(PATTERN[::-1] * 6, kit=2), floating=True)
    corpora = [resynthesis.index_folder(each, cache=folder) for each in (folder / "sounds", SAMPLES / "kits")]
    targets = loop(("kick", "kick", "snare", "snare", *PATTERN)), read_audio(SAMPLES / "loops" / "break.flac")
    settings = [
        {"selection": selection, "join": join}
        for selection in resynthesis.ResynthOptions.specs()["selection"].choices
        for join in ("contour", "smooth")
    ]
    settings += [
        {"variety": 0.8},
        {"grid": "1/4"},
        {"selection": "viterbi", "continuity": 10, "repeat": False},
    ]
    return [
        [(unit.source.name, unit.start_seconds) for s in recipe.steps for unit in (s.unit, s.layer) if unit]
        for corpus, target in zip(corpora, targets, strict=True)
        for each in settings
        for recipe in resynthesis.rebuild(
            target, corpus, resynthesis.ResynthOptions(count=3, candidates=12, **each)
        )
    ]


def results(folder):
    groove, guitar = read_midi(SAMPLES / "groove.mid"), read_audio(SAMPLES / "guitar.flac")
    with_a_rest = played([(time, hit("snare"), 1) for time in (0, 0.5, 1, 1.5, 6.07, 6.57, 7.07)], 8)
    events = adaptive.AdaptOptions(streams="onset,note,key,minor,accent,dynamic,pick_position")
    free_takes = read_midi(SAMPLES / "piano.mid"), recorded(strummed(), bpm=104)
    readings = transcription.TranscribeOptions(readings=3, smallest="1/16")
    return {
        "units": chosen_units(folder),
        "onsets": resynthesis.slice_seconds(guitar).tolist(),
        "beats": beat_seconds(analysis_signal(with_a_rest)).tolist(),
        "drums": [
            [(note.pitch, note.start_beats, note.velocity) for note in variation.clip.notes]
            for mode in ("vary", "fill", "build", "generate", "humanise", "accompany", "continue")
            for variation in drums.vary(groove, drums.DrumOptions(mode=mode))
        ],
        "events": [values.ravel().tolist() for values in adaptive.follow(guitar, events).values.values()],
        "score": musicxml(read_midi(SAMPLES / "piano.mid")),
        "readings": [
            [note.start_beats for note in reading.score.notes]
            for result in (transcription.transcribe(take, readings) for take in free_takes)
            for reading in (result, *result.alternatives)
        ],
        "modes_hz": modal.fit(read_audio(SAMPLES / "strike.flac")).frequencies_hz.tolist(),
        "morph_hz": modal.Gallery().model(modal.ControlOptions(x=0.3, y=0.6)).frequencies_hz.tolist(),
    }


@pytest.fixture(scope="module")
def here(tmp_path_factory):
    return json.loads(json.dumps(results(tmp_path_factory.mktemp("here"))))


@pytest.mark.parametrize("processor", OLDER)
def test_an_older_processor_makes_the_same_choices(processor, here, tmp_path):
    unused, blas = OLDER[processor]
    if not unused:
        pytest.skip("this processor has no newer instructions to switch off")
    switches = {"NPY_DISABLE_CPU_FEATURES": " ".join(unused)} | (
        {"OPENBLAS_CORETYPE": blas} if ON_X86 else {}
    )
    command = [sys.executable, "-m", "tests.test_same_on_every_processor", tmp_path]
    there = json.loads(subprocess.check_output(command, cwd=ROOT, env=os.environ | switches))
    for name, expected in here.items():
        # Frequencies are fitted and not chosen, so they agree to a fiftieth of a cent, not to the bit.
        assert there[name] == (pytest.approx(expected, rel=1e-5) if name.endswith("_hz") else expected), name


if __name__ == "__main__":
    print(json.dumps(results(Path(sys.argv[1]))))
