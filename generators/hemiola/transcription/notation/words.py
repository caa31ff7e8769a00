"""Users' words on the page: lyrics as syllables under notes, and any text made safe for XML."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from html import escape
from itertools import groupby
from typing import NamedTuple

from hemiola.clip import Lyric
from hemiola.transcription.notation.chord import Chord
from hemiola.transcription.notation.spans import QUARTER

_NOT_TEXT = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_BREAKS = " \r\n/\\"  # karaoke files start a line with / and a verse with \
_PLACES = {(False, False): "single", (False, True): "begin", (True, True): "middle", (True, False): "end"}


class Syllable(NamedTuple):
    text: str
    place: str  # in its word, as MusicXML has it
    verse: int


def as_text(text: str) -> str:
    return escape(_NOT_TEXT.sub(" ", text), quote=False)


def syllables(lyrics: Sequence[Lyric], chords: Sequence[Chord]) -> dict[int, list[Syllable]]:
    """By the index of the note that each stands under. Several at one time are so many verses."""
    top = {chord.start: chord for chord in sorted(chords, key=lambda chord: (-chord.staff, chord.mean_pitch))}
    starts = sorted(top)
    verses: defaultdict[int, list[Lyric]] = defaultdict(list)
    for _, together in groupby(lyrics, lambda lyric: lyric.time_beats):
        for verse, lyric in enumerate(each for each in together if each.text.strip(_BREAKS)):
            verses[verse + 1].append(lyric)
    found: defaultdict[int, dict[int, Syllable]] = defaultdict(dict)
    for verse, sung in verses.items():
        for lyric, (text, place) in zip(sung, _in_words([lyric.text for lyric in sung]), strict=True):
            tick = lyric.time_beats * QUARTER
            near = starts[max(0, bisect_left(starts, tick) - 1) :][:2]
            shared = found[top[min(near, key=lambda start: abs(start - tick))].notes[-1]]
            # Syllables beyond the notes share the nearest one.
            shared[verse] = Syllable(
                f"{shared[verse].text} {text}" if verse in shared else text, place, verse
            )
    return {index: list(shared.values()) for index, shared in found.items()}


def _in_words(texts: list[str]) -> list[tuple[str, str]]:
    """A hyphen joins syllables. So does the lack of a space, in lyrics that mark their words with spaces."""
    spaced = sum(text != text.strip(" ") for text in texts) >= 0.2 * len(texts)
    joins = [
        text.rstrip().endswith("-")
        or after.startswith("-")
        or (spaced and not {text[-1], after[0]} & set(_BREAKS))
        for text, after in zip(texts, [*texts[1:], " "], strict=True)
    ]
    return [
        (text.strip(_BREAKS + "-") or "-", _PLACES[before, after])
        for text, before, after in zip(texts, [False, *joins], [*joins[:-1], False], strict=False)
    ]
