"""Drum patterns as sound, for a listen without Live."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hemiola.drums.pattern import Pattern
from hemiola.errors import HemiolaError
from hemiola.files.audio import read_audio
from hemiola.files.safe import PathLike
from hemiola.sound import Samples, Sound

_RATE = 44_100
_MAX_SECONDS = 1200
_PEAK = 0.9  # of full scale
_VELOCITY_EXPONENT = 1.5  # half the velocity is 9 dB softer
_CHOKE_FRAMES = 400  # 9 ms, long enough not to click
_STAND_INS = {"hat_pedal": "hat_closed", "percussion": "rim"}


def audition(patterns: Sequence[Pattern], kit: PathLike) -> Sound:
    """Play patterns one after another, in stereo, on a folder of `ROLE.flac` one-shots."""
    starts = np.cumsum([0, *(each.clip.seconds_at(each.grid.loop_beats) for each in patterns)])
    if starts[-1] > _MAX_SECONDS:
        raise HemiolaError(
            f"The preview would last over {_MAX_SECONDS // 60} minutes, so ask for fewer results."
        )
    strokes = sorted(
        (
            max(0, round((start + pattern.clip.seconds_at(note.start_beats)) * _RATE)),
            pattern.lanes[row].role,
            note.velocity,
        )
        for start, pattern in zip(starts, patterns, strict=False)
        for (row, _), notes in pattern.hits.items()
        for note in notes
    )
    shots = {role: _one_shot(Path(kit), role) for role in {role for _, role, _ in strokes}}
    mix = np.zeros((round(starts[-1] * _RATE) + max(map(len, shots.values()), default=0), 2), np.float32)
    next_hat = len(mix)
    for frame, role, velocity in reversed(strokes):
        shot = shots[role] * (velocity / 127) ** _VELOCITY_EXPONENT
        if role == "hat_open":  # closing the hi-hat stops its ring
            shot = shot[: next_hat - frame + _CHOKE_FRAMES]
            shot *= np.minimum(np.arange(len(shot), 0, -1) / _CHOKE_FRAMES, 1)[:, None]
        if role.startswith("hat"):
            next_hat = frame
        mix[frame : frame + len(shot)] += shot
    mix *= _PEAK / max(float(np.abs(mix).max(initial=0)), _PEAK)
    return Sound(mix, _RATE)


def _one_shot(kit: Path, role: str) -> Samples:
    return read_audio(kit / f"{_STAND_INS.get(role, role)}.flac").stereo().resampled(_RATE).samples
