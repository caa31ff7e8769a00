"""The tracks of a result: a lone keyboard gets one for each hand, and anything else keeps its own."""

from collections.abc import Sequence
from dataclasses import replace

from hemiola.arrays import Ints
from hemiola.clip import Clip
from hemiola.instruments import PIANO, Instrument
from hemiola.parts import Part

from .take import LEFT

_HAND_NAMES = ("Right hand", "Left hand")


def with_hands(parts: Sequence[Part], hands: Ints, *, split: bool) -> list[Part]:
    """Each keyboard with its left hand, from the hand of each note of the clip. Others have one staff."""
    return [
        replace(part, left_hand=frozenset(index for index in part.notes if hands[index] == LEFT))
        if split and part.instrument.kind == "keyboard"
        else replace(part, left_hand=frozenset(), instrument=_on_one_staff(part))
        for part in parts
    ]


def _on_one_staff(part: Part) -> Instrument:
    return part.instrument._replace(kind="line") if part.instrument.kind == "keyboard" else part.instrument


def in_tracks(clip: Clip, parts: Sequence[Part]) -> Clip:
    part, *others = parts
    if others or not (part.left_hand or len({note.track for note in clip.notes}) > 1):
        return clip
    tracks = [int(index in part.left_hand) for index in range(len(clip.notes))]
    first, count = min(tracks), max(tracks) + 1
    # The tracks are named for the hands, so the instrument goes on saying what they play.
    stated = next(
        filter(None, clip.instruments), "" if part.instrument.name == PIANO.name else part.instrument.name
    )
    return replace(
        clip,
        notes=tuple(
            note if note.track == track else replace(note, track=track)
            for note, track in zip(clip.notes, tracks, strict=True)
        ),
        controls=tuple(control._replace(track=first) for control in clip.controls),
        lyrics=tuple(lyric._replace(track=first) for lyric in clip.lyrics),
        track_names=_HAND_NAMES if part.left_hand else (part.name,) * bool(part.name),
        instruments=(stated,) * count * bool(stated),
    )
