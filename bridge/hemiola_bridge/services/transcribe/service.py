"""The transcription service."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from hemiola import transcription
from hemiola.clip import Clip, Note
from hemiola.files.safe import write_bytes
from hemiola.options import option
from hemiola.progress import Progress, stage
from hemiola.transcription.options import TranscribeOptions
from hemiola_bridge.core.service import Reply, Request, Service, counted


@dataclass(frozen=True, kw_only=True)
class TranscribeServiceOptions(TranscribeOptions):
    musicxml: bool = option(False, "also save the notation as a MusicXML file")
    engrave: bool = option(False, "also engrave the notation, for the studio page")


def _transcribe(request: Request[TranscribeServiceOptions], progress: Progress) -> Reply:
    from hemiola.files.midi import pitched_part
    from hemiola.transcription import notation

    options, clip = request.options, pitched_part(request.need_clip())
    notated = options.musicxml or options.engrave
    result = transcription.transcribe(clip, options, progress=stage(progress, 0, 0.6 if notated else 1))
    files, detail = [], {}
    if notated:
        progress(0.6, "Writing the notation")
        xml = notation.musicxml(result.score, result.marks)
        if options.engrave:
            progress(0.8, "Engraving")
            detail = {"pages": notation.svg_pages(xml), "musicxml": xml, **_timing(result)}
        if options.musicxml:
            files.append(request.outputs.path(".musicxml", clip.name or "Transcription"))
            write_bytes(files[0], xml.encode())
    facts = {"tempo": (result.tempo_bpm,), "metre": tuple(result.metre), "doubtful": result.doubtful_bars}
    return Reply(_summary(result), (result.clip,), tuple(files), facts, detail)


def _summary(result: "transcription.Transcription") -> str:
    line = f"{counted(len(result.clip.notes), 'note')} in {result.metre} at {result.tempo_bpm:.0f} bpm"
    line += ", swung" * result.marks.swing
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
    for model in ("merged", "clock"):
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
