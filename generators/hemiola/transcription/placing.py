"""From a reading of the band to the written place and the marks of each note of the clip."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.clip import Clip
from hemiola.parts import Part

from .grid import FINE_GRIDS, QUARTER, is_compound, nearest_place, open_places
from .marks import Marks, renumbered, united
from .options import TranscribeOptions
from .ornaments import find_marks, written_beats
from .players import Band, Player
from .quantisation import Quantisation
from .retiming import Targets
from .take import LEFT, RIGHT, Reading
from .timeline import Timeline, seconds_in
from .tuplets import with_drawn_tuplets, with_played_tuplets

_MIDDLE_C = 60


def placed(
    clip: Clip,
    parts: Sequence[Part],
    band: Band,
    heard: Ints,
    quantisation: Quantisation,
    options: TranscribeOptions,
) -> tuple[Targets, Marks]:
    """`heard` has the index in the clip of each of the band's notes. The others go to the nearest place."""
    reading, swing = quantisation.reading, quantisation.swing
    timeline = quantisation.beat
    if not quantisation.already_exact:
        timeline = replace(
            Timeline.through(reading, band.take, timeline.tempo_bpm), tempo_bpm=timeline.tempo_bpm
        )
    starts = np.array([note.start_beats for note in clip.notes], dtype=float)
    muted_places = open_places(reading.metre, options.smallest, options.triplets, finest="1/16")
    beats = nearest_place(timeline.beats_at(seconds_in(clip, starts)) * QUARTER, muted_places) / QUARTER
    hands = np.array([RIGHT if note.pitch >= _MIDDLE_C else LEFT for note in clip.notes])
    hands[heard] = reading.hand
    marks = []
    for player in band.players:
        own, indices = reading.of(player.rows), heard[player.rows]
        beats[indices] = written_beats(player.take, own, timeline)
        if options.triplets and options.smallest in FINE_GRIDS:
            beats[indices] = _with_tuplets(beats[indices], starts[indices], player, own, quantisation)
        found = find_marks(player.take, own, None if quantisation.clicked else timeline)
        marks.append(renumbered(found, dict(enumerate(indices.tolist()))))
    return Targets(beats, hands, timeline, parts), replace(
        united(marks), swing=bool(swing), swung_sixteenths=bool(swing and swing.span_beats < 1)
    )


def _with_tuplets(
    written: Floats, starts: Floats, player: Player, reading: Reading, quantisation: Quantisation
) -> Floats:
    if not (quantisation.already_exact or is_compound(reading.metre)):
        played = quantisation.beat.beats_at(player.take.onset_seconds)
        for hand in np.unique(reading.hand):
            if (own := (reading.hand == hand) & ~reading.ornament).any():
                written[own] = with_played_tuplets(written[own], played[own])
    return with_drawn_tuplets(written, starts) if quantisation.clicked else written
