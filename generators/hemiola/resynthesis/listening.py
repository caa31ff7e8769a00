"""What is heard in a sound that is to be rebuilt or written as notes: its hits, their drums and its bars."""

from pathlib import Path

import numpy as np

from hemiola.analysis.drum_hits import DrumHits, corrected, hear_drums
from hemiola.analysis.onsets import Onsets, Seconds
from hemiola.analysis.tempo import Timing, loop_timing, tempi_in_name
from hemiola.arrays import Indices
from hemiola.files.audio_headers import acid_tempo_bpm
from hemiola.files.safe import PathLike
from hemiola.resynthesis.options import DrumClipOptions, SliceOptions
from hemiola.sound import Samples, Sound

_EARLY_BEATS = 0.11  # a hit this little ahead of the loop's first or last bar line is on it
_SAME_SECONDS = 0.05


def heard_hits(signal: Samples, onsets: Seconds, options: SliceOptions) -> DrumHits:
    hits = hear_drums(signal, onsets, is_voice={"auto": None, "on": True, "off": False}[options.voice])
    return corrected(hits, options.correct) if isinstance(options, DrumClipOptions) else hits


def timing_of(sound: Sound, onsets: Onsets, tempo_bpm: float | None, source: PathLike | None) -> Timing:
    """The tempo is `tempo_bpm` if given. One in the file's acid chunk or name counts if the hits agree."""
    stated = []
    if source is not None:
        tagged = acid_tempo_bpm(source) if Path(source).is_file() else None
        stated = [tagged] * bool(tagged) + tempi_in_name(Path(source).stem)
    return loop_timing(onsets, sound.seconds, tempo_bpm=tempo_bpm, stated_bpm=list(filter(None, stated)))


def sounding_onsets(found: Onsets, hits: DrumHits) -> Onsets:
    """The detector's onsets, less a voice's breaths and smacks."""
    kept = np.isin(found.seconds, hits.seconds[~hits.silent]) | (not hits.is_voice)
    return Onsets(found.seconds[kept], found.strengths[kept])


def in_whole_bars(times: Seconds, timing: Timing) -> tuple[Seconds, Indices]:
    """Times from the first beat, wrapped round the loop, and the numbers of those to keep, in order.

    A pickup goes to the end. A hit from outside the bars is dropped where one of the loop's own already is.
    """
    early = _EARLY_BEATS * 60 / timing.tempo_bpm
    moved = times - timing.first_beat_seconds
    inside = (moved > -early) & (moved < timing.seconds - early)
    wrapped = np.maximum((moved + early) % timing.seconds - early, 0)
    doubled = [
        not inside[hit] and np.abs(wrapped[inside] - wrapped[hit]).min(initial=1) < _SAME_SECONDS
        for hit in range(len(times))
    ]
    order = np.argsort(wrapped, kind="stable")
    return wrapped, order[~np.array(doubled, bool)[order]]
