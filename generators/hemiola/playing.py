"""What the notes alone say of their instrument. Each function takes the notes of one part."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from hemiola.clip import Clip, Note

_KIT_KEYS = ((35, 36), (37, 38, 39, 40), (22, 26, 42, 44, 46, 51))  # kick, snare, and hi-hat or ride
_LEAST_DRUM_SHARE, _LEAST_KIT_SHARE = 0.06, 0.85
_CHORD_SECONDS = 0.035  # between the notes of a chord or strum, at most
_LEGATO_SECONDS = 0.12  # by which a note of a line may overlap the next
_LEGATO_SHARE = 0.2  # of the notes, that may overlap by more; two voices do so far more often
_OPEN_STRINGS = (40, 45, 50, 55, 59, 64)
_LOWEST_STRING, _HIGHEST_FRET = 38, 19  # allowing for drop D
_WIDEST_FRETS = 4


def kit_evidence(notes: Sequence[Note]) -> float:
    """Roughly the log odds that the playing adds for drums, from -5 to 4."""
    if not notes:
        return 0
    keys = Counter(note.pitch for note in notes)
    shares = [sum(keys[key] for key in drum) / len(notes) for drum in _KIT_KEYS]
    # A bass line on these keys would hardly need both C and F sharp so often.
    if min(shares) >= _LEAST_DRUM_SHARE and sum(shares) >= _LEAST_KIT_SHARE:
        return 4
    held = sum(note.duration_beats > 0.55 for note in notes) / len(notes)
    on_kit = sum(count for key, count in keys.items() if 35 <= key <= 59) / len(notes)
    in_scale = max(sum(n for key, n in keys.items() if (7 * key + turn) % 12 < 7) for turn in range(12))
    if len(keys) >= 7 and held > 0.5 and in_scale >= 0.9 * len(notes):
        return -5
    if len(keys) >= 5 and (held > 0.3 or on_kit < 0.3):
        return -2
    if sum(shares) < _LEAST_KIT_SHARE or held >= 0.1:
        return 0
    # Rolls on the hi-hat can leave the kick and snare a small share.
    return 3 if min(shares) and shares[-1] > 0.5 else 1.5


def is_single_line(clip: Clip, notes: Sequence[Note], *, double_stops: float = 0.02) -> bool:
    """Whether notes are over by the time the next is under way, but for a share of `double_stops`.

    They are in order of start.
    """
    spans = [(clip.seconds_at(note.start_beats), clip.seconds_at(note.end_beats)) for note in notes]
    chords = overlaps = 0
    for (start, end), (following, last) in pairwise(spans):
        shared = min(end, last) - following
        chords += following - start < _CHORD_SECONDS and shared >= 0.5 * (min(end, last) - start)
        overlaps += shared > _LEGATO_SECONDS and shared > 0.5 * (last - following)
    return chords <= double_stops * len(spans) and overlaps <= _LEGATO_SHARE * len(spans)


def is_played_like_a_guitar(
    notes: Sequence[Note], clip: Clip | None = None, *, strummed: bool = True
) -> bool:
    """Whether one hand can finger nearly every chord on six strings, and the chords are `strummed`."""
    ordered = sorted(notes, key=lambda note: note.start_beats)
    chords = [chord for chord in _chords(ordered, clip or Clip()) if len(chord) >= 3]
    if not chords or not all(
        _LOWEST_STRING <= note.pitch <= _OPEN_STRINGS[-1] + _HIGHEST_FRET for note in notes
    ):
        return False
    shapes = Counter(tuple(sorted({note.pitch for note in chord})) for chord in chords)
    if sum(count for shape, count in shapes.items() if _can_finger(shape)) < 0.9 * len(chords):
        return False
    wide = [chord for chord in chords if len(chord) >= 4]
    swept = [chord for chord in wide if _is_swept(chord)]
    # A pianist's melody note often leads, but the bass seldom does.
    from_bass = sum(chord[0].pitch < chord[-1].pitch for chord in swept)
    # And a pianist rolls a chord once, where a guitarist strikes it again and again.
    again = sum(len({n.pitch for n in a} & {n.pitch for n in b}) >= 3 for a, b in pairwise(chords))
    is_strumming = len(swept) >= max(0.4 * len(wide), 0.12 * len(chords)) and again >= 0.25 * len(chords)
    return not strummed or (is_strumming and from_bass >= 3)


def _chords(notes: Sequence[Note], clip: Clip) -> Iterator[list[Note]]:
    chord: list[Note] = []
    last = 0.0
    for note in notes:
        seconds = clip.seconds_at(note.start_beats)
        if chord and seconds - last > _CHORD_SECONDS:
            yield chord
            chord = []
        chord.append(note)
        last = seconds
    yield chord


def _is_swept(chord: list[Note]) -> bool:
    """Whether its notes come one after another, all upward or all downward."""
    steps = {b.pitch > a.pitch for a, b in pairwise(chord)}
    return len(steps) == 1 and len({note.start_beats for note in chord}) > len(chord) / 2


def _can_finger(pitches: tuple[int, ...], string: int = 0, frets: tuple[int, ...] = ()) -> bool:
    """Whether the pitches, from the lowest up, fit this string and those above, beside the `frets` held."""
    if frets and max(frets) - min(frets) > _WIDEST_FRETS:
        return False
    return not pitches or any(
        _can_finger(pitches[1:], number + 1, (*frets, fret) if fret > 0 else frets)
        for number in range(string, len(_OPEN_STRINGS) - len(pitches) + 1)
        if (fret := pitches[0] - _OPEN_STRINGS[number]) >= 0 or (number == 0 and pitches[0] == _LOWEST_STRING)
    )
