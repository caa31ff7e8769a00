"""One request sent by command, by OSC and by HTTP, with results in a form that can be compared."""

from dataclasses import dataclass, field
from pathlib import Path

from hemiola.files.audio import read_audio
from hemiola.files.midi import midi_bytes, read_midi
from hemiola_bridge.transports.osc.client import Client as OscClient
from tests.web.client import Client as WebClient


@dataclass
class Asked:
    """A request, whose inputs are files."""

    service: str
    options: dict = field(default_factory=dict)
    midi: Path | None = None
    audio: Path | None = None
    paths: dict = field(default_factory=dict)
    taps: Path | None = None

    @property
    def clips(self):
        return [path for path in (self.midi, self.taps) if path]

    @property
    def flags(self):
        flags = {f"--{name.replace('_', '-')}": value for name, value in self.options.items()}
        return [flag if value is True else f"{flag}={value}" for flag, value in flags.items()]


@dataclass
class Answer:
    summary: str
    facts: dict
    files: list  # clips as MIDI files, then the reply's own files


def contents(path):
    """What a file holds, without the names and the tracks that depend on the way in."""
    if path.suffix == ".wav":
        sound = read_audio(path)
        return sound.rate, sound.samples.shape, sound.samples.tobytes()
    if path.suffix == ".mid":
        clip = read_midi(path)
        notes = sorted((n.start_beats, n.pitch, n.duration_beats, n.velocity) for n in clip.notes)
        return notes, clip.metre, [control[:3] for control in clip.controls]
    return path.read_bytes()


def by_osc(port, asked, folder):
    folder.mkdir()
    clips = [read_midi(path) for path in asked.clips]
    with OscClient(port, patience_seconds=60) as client:
        reply = client.run(
            asked.service, clips=clips, audio=asked.audio, paths=asked.paths, options=asked.options
        )
    written = [folder / f"{number}.mid" for number in range(len(reply.clips))]
    for path, clip in zip(written, reply.clips, strict=True):
        path.write_bytes(midi_bytes(clip))
    return Answer(
        reply.summary, {name: list(each) for name, each in reply.facts.items()}, [*written, *reply.files]
    )


def by_http(port, asked, folder):
    folder.mkdir()
    client = WebClient(port)
    paths = {
        name: client.library(path) if path.is_dir() else client.upload(path)
        for name, path in asked.paths.items()
    }
    body = {"options": asked.options, "paths": paths, "audio": asked.audio and client.upload(asked.audio)}
    body["clips"] = [
        client.run("studio_midi", paths={"file": client.upload(path)})["clips"][0]["id"]
        for path in asked.clips
    ]
    result = client.run(asked.service, **body)
    clips = [clip | {"name": f"{number}.mid"} for number, clip in enumerate(result["clips"])]
    return Answer(
        result["summary"], result["facts"], [client.save(each, folder) for each in clips + result["files"]]
    )
