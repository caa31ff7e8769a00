"""The transcription service."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from hemiola import transcription
from hemiola.clip import Clip, Note
from hemiola.errors import HemiolaError
from hemiola.files.safe import write_bytes
from hemiola.options import option
from hemiola.progress import Progress, stage
from hemiola.transcription.options import TranscribeOptions
from hemiola_bridge.core.service import Facts, Reply, Request, Service, counted, explain

_EARLY_SECONDS = 0.15  # a bar line this far ahead of the first note is still that note's


@dataclass(frozen=True, kw_only=True)
class TranscribeServiceOptions(TranscribeOptions):
    musicxml: bool = option(False, "also save the notation as a MusicXML file")
    engrave: bool = option(False, "also engrave the notation, for the studio page")
    pdf: bool = option(False, "also save the notation as a PDF")
    chords: bool = option(False, "write chord symbols above the keyboard or guitar")


def score_kind(number: int, suffix: str) -> str:
    """The kind of output that holds the notation of a reading, counted from 1."""
    return f".{suffix}" if number == 1 else f"reading {number}.{suffix}"


def _transcribe(request: Request[TranscribeServiceOptions], progress: Progress) -> Reply:
    """The first clip is the take, and a second has tapped beats. Each reading gives a clip."""
    options, clip = request.options, request.need_clip()
    if len(request.clips) > 2:
        raise HemiolaError(f"Send one take and at most one clip of taps, not {len(request.clips)} clips.")
    taps = request.clips[1] if len(request.clips) == 2 else None
    notated = options.musicxml or options.engrave or options.pdf
    best = transcription.transcribe(clip, options, taps=taps, progress=stage(progress, 0, 1 - 0.4 * notated))
    readings, files = (best, *best.alternatives), []
    facts = _facts(readings, clip, loop=options.loop)
    made, failure = _notation(readings, options, stage(progress, 0.6, 1)) if notated else ({}, "")
    if failure:
        facts["no_score"] = (failure,)
        facts["summary"] = tuple(f"{line}. No score: {failure.rstrip('.')}" for line in facts["summary"])
    shown = [_timing(reading) for reading in readings]
    for index in range(len(readings)):
        if options.engrave:
            shown[index] |= {kind: made[kind][index] for kind in ("pages", "musicxml") if kind in made}
        for suffix in ["musicxml"] * options.musicxml + ["pdf"] * options.pdf:
            if suffix in made:
                files.append(
                    request.outputs.path(score_kind(index + 1, suffix), clip.name or "Transcription")
                )
                score = made[suffix][index]
                write_bytes(files[-1], score if suffix == "pdf" else score.encode())
    detail = shown[0] | ({"alternatives": shown[1:]} if options.readings > 1 else {})
    return Reply(str(facts["summary"][0]), tuple(each.clip for each in readings), tuple(files), facts, detail)


def _notation(
    readings: Sequence["transcription.Transcription"], options: TranscribeServiceOptions, progress: Progress
) -> tuple[dict[str, list[Any]], str]:
    """Each kind of notation that could be made of every reading, and why the rest could not.

    No fault here may cost the MIDI, which is ready by now.
    """
    made: dict[str, list[Any]] = {}

    def each(sources: Sequence[Any], start: float, words: str) -> Iterator[Any]:
        for index, source in enumerate(sources):
            progress(start + index / len(sources) / 3, words)
            yield source

    try:
        from hemiola.transcription import notation

        written = each(readings, 0, "Writing the notation")
        made["musicxml"] = [notation.musicxml(r.score, r.marks, chords=options.chords) for r in written]
        if options.engrave:
            made["pages"] = list(map(notation.svg_pages, each(made["musicxml"], 1 / 3, "Engraving")))
        if options.pdf:
            made["pdf"] = list(map(notation.pdf, each(made["musicxml"], 2 / 3, "Printing")))
    except Exception as error:
        return made, explain(error)
    return made, ""


def _facts(readings: Sequence["transcription.Transcription"], take: Clip, *, loop: bool) -> Facts:
    """Each list runs through the readings, but for the doubtful bars, which are a list for each."""
    facts: Facts = {
        "tempo": tuple(each.tempo_bpm for each in readings),
        "metre": tuple(number for each in readings for number in each.metre),
        "doubtful": readings[0].doubtful_bars,
        **{f"doubtful{number}": each.doubtful_bars for number, each in enumerate(readings[1:], start=2)},
        "confidence": tuple(float(each.confidence) for each in readings),
        "sure": tuple(int(each.sure) for each in readings),
        "downbeat": tuple(_first_downbeat(each, take) for each in readings),
        "summary": tuple(_summary(each, take, loop=loop) for each in readings),
    }
    facts["parts"] = tuple(part.label for part in readings[0].marks.parts)
    facts["instruments"] = tuple(part.instrument.name for part in readings[0].marks.parts)
    return facts | {"loop": tuple(map(_bars, readings))} if loop else facts


def _bars(result: "transcription.Transcription") -> int:
    return len(result.bar_seconds) - 1


def _first_downbeat(result: "transcription.Transcription", take: Clip) -> float:
    """When the first full bar was played. Given back as a hint, it holds the bar line at another tempo."""
    begins = take.seconds_at(min(note.start_beats for note in take.notes)) - _EARLY_SECONDS
    return next((seconds for seconds in result.bar_seconds if seconds >= begins), result.bar_seconds[0])


def _summary(result: "transcription.Transcription", take: Clip, *, loop: bool) -> str:
    parts, score = result.marks.parts, result.score
    metres = list(
        dict.fromkeys(str(metre) for metre in (score.metre, *(c.metre for c in score.metre_changes)))
    )
    line = counted(len(result.clip.notes), "note") + f" of {len(parts)} parts" * (len(parts) > 1)
    line += f" in {' and '.join(metres)}" if len(metres) <= 3 else f" in {len(metres)} metres"
    line += f" at {result.tempo_bpm:.0f} bpm"
    line += ", swung" * result.marks.swing + " in sixteenths" * result.marks.swung_sixteenths
    if loop:
        whole = len(result.clip.notes) == len(take.notes)
        line += f", {'the whole take as ' * whole}a loop of {counted(_bars(result), 'bar')}"
    if take.metre_changes[bool(take.pickup_beats) :] and not (loop or result.clip.metre_changes):
        line += ", in place of the clip's changes of metre"
    if bars := sorted(result.doubtful_bars):
        line += f"; check bar{'s' * (len(bars) > 1)} {', '.join(map(str, bars))}"
    return line


def _timing(result: "transcription.Transcription") -> dict[str, Any]:
    """Times are seconds of the performance. The tempo curve has a (seconds, bpm) pair for each beat."""
    return {
        "bar_seconds": list(result.bar_seconds),
        "beat_seconds": list(result.beat_seconds),
        "tempo_curve": [[start, 60 / (end - start)] for start, end in pairwise(result.beat_seconds)],
        "doubtful_bars": list(result.doubtful_bars),
    }


def _warm() -> None:
    from hemiola.transcription import notation

    played = Clip(tuple(Note(60 + step, 0.53 * step + 0.02, 0.4) for step in range(8)))
    for model in ("clock", "merged"):
        result = transcription.transcribe(played, TranscribeOptions(model=model))
    notation.musicxml(result.score, result.marks)


TRANSCRIBE = Service(
    "transcribe",
    "turn playing into quantised MIDI or notation",
    TranscribeServiceOptions,
    _transcribe,
    _warm,
    sample="piano.mid",
)
SERVICES = (TRANSCRIBE,)
