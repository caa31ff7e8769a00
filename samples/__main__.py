from pathlib import Path

import numpy as np
import soundfile

from hemiola.arrays import Floats
from hemiola.files.midi import write_midi
from samples import pieces, voices
from samples.voices import RATE

FOLDER = Path(__file__).parent


def save(name: str, wave: Floats) -> None:
    path = FOLDER / f"{name}.flac"
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, wave, RATE, subtype="PCM_16")


def mixed(sounds: list[tuple[float, Floats]], seconds: float) -> Floats:
    """Sounds at their start times, with tails wrapped round to the beginning."""
    mix = np.zeros(round(seconds * RATE))
    for start_seconds, wave in sounds:
        mix[(round(start_seconds * RATE) + np.arange(len(wave))) % len(mix)] += wave
    return voices.peaked(mix, 0.85)


def main() -> None:
    rng = np.random.default_rng(3)
    kits = {name: voices.kit(design, rng) for name, design in voices.KITS.items()}
    for name, kit in kits.items():
        for drum, wave in kit.items():
            save(f"kits/{name}/{drum}", wave)
    # The loops have a kit of their own, so that rebuilding one never just finds its own sounds.
    kit = voices.kit(voices.KitDesign(tuning=1.1, ring=0.7, noise=0.55, drive=1.8), rng)
    for name, pattern, bpm in (("break", pieces.BREAK, 96), ("house", pieces.HOUSE, 124)):
        hits = [(beat * 60 / bpm, kit[drum] * force / 127) for drum, beat, force in pieces.hits(pattern)]
        save(f"loops/{name}", mixed(hits, 8 * 60 / bpm))
    phrase = [
        (at, level * voices.pluck(pitch, held, where)) for at, pitch, held, level, where in pieces.GUITAR
    ]
    save("guitar", mixed(phrase, 6))
    save("strike", voices.bell(523.25, 2.5))
    write_midi(FOLDER / "groove.mid", pieces.groove(rng))
    write_midi(FOLDER / "piano.mid", pieces.waltz(rng))


if __name__ == "__main__":
    main()
