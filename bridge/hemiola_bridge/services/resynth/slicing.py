"""The hits of a loop or a voice as a drum clip."""

from dataclasses import replace
from typing import Any, TypeVar

import hemiola
from hemiola import resynthesis
from hemiola.progress import Progress
from hemiola.resynthesis import DrumClipOptions
from hemiola_bridge.core.service import Facts, Reply, Request, Service, counted

Timed = TypeVar("Timed", bound=DrumClipOptions)


def timed_options(request: Request[Timed]) -> Timed:
    """A clip from Live comes at the Set's tempo, and its result must be as long as it is."""
    options: Any = request.options
    if request.tempo_bpm and options.length == "auto":
        options = replace(options, length="file")
    timed: Timed = replace(options, tempo=options.tempo or request.tempo_bpm)
    return timed


def _slice(request: Request[DrumClipOptions], progress: Progress) -> Reply:
    source, sound = request.need_audio().path, request.sound()
    progress(0, "Listening for drums")
    heard = resynthesis.transcribe_drums(sound, timed_options(request), source=source)
    path = request.outputs.path("drums.mid", source.stem)
    hemiola.write_midi(path, heard.clip)
    facts: Facts = {
        "tempo": (heard.clip.tempo_bpm,),
        "first_beat": (heard.first_beat_seconds,),
        "bars": (heard.bars,),
        "voice": (int(heard.is_voice),),
    }
    summary = f"{counted(len(heard.clip.notes), 'drum note')} at {heard.clip.tempo_bpm:.5g} bpm"
    summary += ", heard as beatboxing" * heard.is_voice
    return Reply(summary, (heard.clip,), (path,), facts, {"onsets": heard.onsets.tolist()})


SLICE = Service("slice", "write the hits of a loop or a voice as a drum clip", DrumClipOptions, _slice)
