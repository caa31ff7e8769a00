"""What the studio page's own services share, and its small ones: reading files, and previews."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hemiola import modal
from hemiola.errors import HemiolaError
from hemiola.files.safe import legal_name
from hemiola.options import Options
from hemiola.progress import Progress
from hemiola_bridge.exchange import Chosen, Reply, Request, Service
from hemiola_bridge.handlers.modal import ModalOptions, user_gallery

if TYPE_CHECKING:
    from hemiola.sound import Sound

ATLAS_SUFFIX = ".atlas"


def page_service(
    name: str, options: type[Chosen], run: Callable[[Request[Chosen], Progress], Reply], *paths: str
) -> Service[Chosen]:
    return Service(f"studio_{name}", run.__doc__ or name, options, run, paths=paths, page_only=True)


def draft(request: Request[Any], name: str, sound: "Sound") -> Path:
    """Write a WAV into the job's scratch folder, which the daemon empties."""
    from hemiola.files.audio import write_audio

    path = request.paths["scratch"] / f"{legal_name(name)}.wav"
    write_audio(path, sound, floating=bool(abs(sound.samples).max(initial=0) > 1))
    return path


@contextmanager
def well_formed(what: str) -> Iterator[None]:
    """For a block that only picks JSON apart."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise HemiolaError(f"{what} lacks a field, or has one of the wrong type.") from None


def _listen(request: Request[Options], progress: Progress) -> Reply:
    """The audio as the clip plays it, in a format that every browser decodes."""
    from hemiola_bridge.sources import heard_sound

    sound = heard_sound(request)
    sound = sound.stereo() if sound.channels > 2 else sound
    return Reply(f"{sound.seconds:.1f} s", files=(draft(request, request.need_audio().path.stem, sound),))


def _midi(request: Request[Options], progress: Progress) -> Reply:
    """A MIDI file as a clip: its drums if the detail says `drums`, or else the rest."""
    from hemiola.files.midi import drum_part, pitched_part, read_midi

    if (path := request.paths.get("file")) is None:
        raise HemiolaError("No MIDI file was given, so drop one first.")
    clip = (drum_part if request.detail.get("drums") else pitched_part)(read_midi(path))
    if not clip.notes:
        raise HemiolaError(f"{path} has no notes.")
    return Reply(f"{len(clip.notes):,} notes", (replace(clip, name=path.stem),))


def _roll(request: Request[Options], progress: Progress) -> Reply:
    """The first clip's notes as (start, end, pitch, velocity, hand). The second is its transcription."""
    from hemiola.files.midi import pitched_part

    played = pitched_part(request.need_clip())
    notes = [
        [
            played.seconds_at(note.start_beats),
            played.seconds_at(note.end_beats),
            note.pitch,
            note.velocity,
            written.track,
        ]
        for note, written in zip(played.notes, request.clips[-1].notes, strict=False)
        if not note.mute
    ]
    return Reply(f"{len(notes):,} notes", detail={"notes": notes})


def _strike(request: Request[ModalOptions], progress: Progress) -> Reply:
    """One strike of the object, and its model file, as often as the drawing changes."""
    given = request.paths.get("model")
    model = modal.read_model(given) if given else user_gallery().model(request.options)
    strike = draft(request, f"{model.name} modal", modal.strike(model, request.options))
    modal.write_model(strike.with_suffix(".json"), model)
    columns = {"frequencies": model.frequencies_hz, "dampings": model.dampings, "gains": model.gains}
    return Reply(
        f"{len(model)} modes, {model.frequencies_hz.min():.0f} to {model.frequencies_hz.max():.0f} Hz",
        files=(strike, strike.with_suffix(".json")),
        facts={name: tuple(values.tolist()) for name, values in columns.items()},
    )


SERVICES = (
    page_service("listen", Options, _listen),
    page_service("midi", Options, _midi, "file"),
    page_service("roll", Options, _roll),
    page_service("strike", ModalOptions, _strike, "model"),
)
