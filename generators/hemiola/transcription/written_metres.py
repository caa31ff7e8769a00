"""The metres that a score shows, which are fewer than a notation program's MIDI file has."""

from dataclasses import replace
from itertools import pairwise

from hemiola.clip import Bar, Clip, MetreChange

_FINEST = 8  # bar lines a quarter note: no signature counts in less than 32nds


def with_written_metres(clip: Clip) -> Clip:
    """Every bar is then full, but for a pickup.

    A bar that was split, as at a repeat sign, is one again. After a pickup, a short last bar keeps
    the metre. Any other short bar gets a signature of its own length.
    """
    if not clip.metre_changes:
        return clip
    stated = {round(beats * _FINEST) / _FINEST: metre for beats, metre in clip.metre_changes}
    opening = stated.pop(0, clip.metre)
    clip = replace(clip, metre=opening, metre_changes=tuple(map(MetreChange, stated, stated.values())))
    pickup, end = clip.pickup_beats, max([clip.loop_beats, *(note.end_beats for note in clip.notes)])
    bars: list[Bar] = []
    for bar in clip.bars(pickup, max(end, max(stated, default=0) + 1 / _FINEST)):
        bars.append(bar._replace(metre=bar.written_metre))
        usual = bars[-3].metre if len(bars) > 2 else opening
        halves = bars[-2:]
        if len(halves) == 2 and sum(half.length_beats for half in halves) == usual.bar_beats:
            following = clip.bar_at(bar.start_beats + bar.length_beats).metre
            if following != bar.metre or bar.metre == usual:
                bars[-2:] = [Bar(halves[0].start_beats, usual.bar_beats, usual)]
    sounding = [bar for bar in bars if bar.start_beats < end - 1e-6] or bars[:1]
    if pickup and len(sounding) > 1 and sounding[-1].length_beats < sounding[-2].length_beats:
        sounding.pop()
    first, *_ = sounding
    changes = [
        MetreChange(bar.start_beats, bar.metre) for was, bar in pairwise(sounding) if bar.metre != was.metre
    ]
    if pickup:
        return replace(clip, metre_changes=(MetreChange(pickup, first.metre), *changes))
    return replace(clip, metre=first.metre, metre_changes=tuple(changes))
