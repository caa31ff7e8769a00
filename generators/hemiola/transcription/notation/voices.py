"""Chords with their written lengths, in at most two voices to a staff."""

from collections import Counter, defaultdict
from itertools import combinations, groupby
from statistics import fmean

from hemiola.clip import Clip
from hemiola.parts import Part
from hemiola.transcription.marks import Marks
from hemiola.transcription.notation.chord import LOWER, UPPER, Chord, fit_tuplets, tuplets_of
from hemiola.transcription.notation.lengths import EndProbabilities, likely_ends
from hemiola.transcription.notation.measures import Measures
from hemiola.transcription.notation.played import played_notes
from hemiola.transcription.notation.spans import QUARTER
from hemiola.transcription.notation.staccato import mark_staccato

# How much likelier two lengths must be than one before a chord is split between the voices.
_SPLIT_COST = 0.2


def voiced_chords(clip: Clip, marks: Marks, part: Part, measures: Measures) -> list[Chord]:
    """Every chord of a pitched part, in order of staff and start. Chords of one voice never overlap."""
    played, graces = played_notes(clip, marks, part)
    if not len(played.source):
        return []
    probabilities = likely_ends(played, clip)
    sources = played.source.tolist()
    places = list(zip(played.staff.tolist(), played.start.tolist(), strict=True))
    one_voice = part.single_line or part.instrument.kind in ("guitar", "bass")
    staves: defaultdict[int, list[Chord]] = defaultdict(list)
    sounding: list[Chord] = []
    for (staff, start), rows in groupby(range(len(sources)), places.__getitem__):
        notes = {sources[row]: probabilities[row] for row in rows}
        sounding = [chord for chord in sounding if chord.staff == staff and chord.end > start]
        struck = {clip.notes[index].pitch for index in notes}
        sounding = _make_room(clip, sounding, start, set(range(128)) if one_voice else struck)
        for end, members in _by_end(notes, may_split=not (sounding or one_voice)).items():
            pitch = fmean(clip.notes[index].pitch for index in members)
            sounding.append(Chord(staff, start, end, members, pitch))
            staves[staff].append(sounding[-1])
        # Grace notes usually decorate the tune.
        host = max((chord for chord in sounding if chord.start == start), key=lambda chord: chord.mean_pitch)
        host.graces = [grace for index in notes for grace in graces.get(index, ())]
    damped = dict(zip(sources, played.damped.tolist(), strict=True))
    for chords in staves.values():
        fit_tuplets(chords, tuplets_of(clip, chords))
        _assign_voices(chords, measures)
        mark_staccato(chords, damped, clip, measures)
    return [chord for chords in staves.values() for chord in chords]


def _make_room(clip: Clip, sounding: list[Chord], now: int, struck: set[int]) -> list[Chord]:
    """Cut short the chords whose keys are all struck again, and all but one of the others."""
    held = [chord for chord in sounding if not {clip.notes[index].pitch for index in chord.notes} <= struck]
    held = sorted(held, key=lambda chord: chord.start - chord.end)[:1]
    for chord in sounding:
        if chord not in held:
            chord.end = now
    return held


def _by_end(notes: dict[int, EndProbabilities], *, may_split: bool) -> dict[int, list[int]]:
    """Give notes that start together the one or two ends that are right for most of them."""
    votes = Counter(max(probabilities, key=probabilities.__getitem__) for probabilities in notes.values())
    favourites = sorted(end for end, _ in votes.most_common(4))
    choices: list[tuple[int, ...]] = [(end,) for end in favourites]
    if may_split:
        choices += combinations(favourites, 2)

    def score(choice: tuple[int, ...]) -> float:
        right = sum(max(probabilities.get(end, 0) for end in choice) for probabilities in notes.values())
        return right - _SPLIT_COST * len(choice)

    best = max(choices, key=score)
    members: dict[int, list[int]] = {}
    for index, probabilities in notes.items():
        members.setdefault(max(best, key=lambda end: probabilities.get(end, 0)), []).append(index)
    return members


def _assign_voices(chords: list[Chord], measures: Measures) -> None:
    """Overlapping chords take opposite voices, the higher line above. The rest join the nearer line."""
    passages: list[list[Chord]] = []
    longest = chords[0]
    for chord in chords:
        if passages and chord.start < longest.end:
            chord.voice = 1 - longest.voice
            passages[-1].append(chord)
        else:
            passages.append([chord])
        longest = max(longest, chord, key=lambda chord: chord.end)

    neighbours: defaultdict[int, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
    for passage in (passage for passage in passages if len(passage) > 1):
        upper, lower = (fmean(c.mean_pitch for c in passage if c.voice == voice) for voice in (UPPER, LOWER))
        for chord in passage:
            chord.voice ^= upper < lower
            for bar in {measures.line_at(chord.start), measures.line_at(chord.end - 1)}:
                neighbours[bar][chord.voice].append(chord.mean_pitch)

    alone = (passage[0] for passage in passages if len(passage) == 1)
    # A quarter's worth of lone chords stays in one voice, so that its beam is not broken.
    for (bar, _), members in groupby(
        alone, lambda c: (line := measures.line_at(c.start), (c.start - line) // QUARTER)
    ):
        group = list(members)
        above, below = neighbours[bar]
        if below and (not above or 2 * fmean(c.mean_pitch for c in group) < fmean(above) + fmean(below)):
            for chord in group:
                chord.voice = LOWER
