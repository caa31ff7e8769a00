"""Small synthetic drums, kits and loops whose every hit is known."""

import numpy as np

from hemiola.files.audio import write_audio
from hemiola.sound import Sound

RATE = 44_100
PATTERN = ("kick", "hat", "snare", "hat", "kick", "hat", "snare", "hat")


def hit(kind, kit=0, rate=RATE):
    """One drum of a numbered kit. Kits differ in tuning, decay and noise."""
    random = np.random.default_rng([kit, len(kind)])
    tuning, length = 1 + 0.12 * kit, 1 + 0.25 * (kit % 4)
    time = np.arange(round(0.4 * RATE)) / RATE
    noise = random.uniform(-1, 1, len(time) + 2)
    if kind == "kick":
        phase = 2 * np.pi * tuning * (48 * time + 2 * (1 - np.exp(-time / 0.02)))
        samples = 0.8 * np.sin(phase) * np.exp(-time / (0.05 * length))
    elif kind == "snare":
        samples = (0.3 * np.sin(2 * np.pi * 190 * tuning * time) + 0.2 * (noise[2:] + noise[1:-1])) * np.exp(
            -time / (0.035 * length)
        )
    else:
        samples = 0.08 * np.diff(noise, 2) * np.exp(-time / (0.012 * length))
    return Sound(samples * np.minimum(1, (0.4 - time) / 0.05), RATE).resampled(rate)


def note(pitch, seconds=0.4, rate=RATE):
    time = np.arange(round(seconds * rate)) / rate
    tone = sum(np.sin(2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * n * time) / n for n in (1, 2, 3))
    return Sound(0.3 * tone * np.exp(-time) * np.minimum(1, (seconds - time) / 0.05), rate)


def played(events, seconds):
    """A mono sound from (time, sound, gain) events."""
    track = np.zeros(round(seconds * RATE), np.float32)
    for time, sound, gain in events:
        part = track[round(time * RATE) :][: sound.frames]
        part += gain * sound.mono()[: len(part)]
    return Sound(track, RATE)


def loop(pattern=PATTERN, kit=0, step_seconds=0.25, gains=None):
    """`kick+hat` plays both at one step."""
    gains = gains or [1] * len(pattern)
    events = [
        (n * step_seconds, hit(kind, kit), gains[n])
        for n, kinds in enumerate(pattern)
        for kind in kinds.split("+")
    ]
    return played(events, len(pattern) * step_seconds)


def write_kits(folder, kits=(1, 2, 3, 4)):
    for kit in kits:
        for kind in ("kick", "snare", "hat"):
            write_audio(folder / f"kit{kit}" / f"{kind}.wav", hit(kind, kit))
    return folder


def kinds(recipe):
    return tuple(
        "+".join(unit.source.stem for unit in (step.unit, step.layer) if unit) for step in recipe.steps
    )
