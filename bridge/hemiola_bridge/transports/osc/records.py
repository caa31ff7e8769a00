"""Requests and replies as sequences of records."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hemiola.errors import HemiolaError
from hemiola_bridge.core.inputs import AudioSource, local_path
from hemiola_bridge.core.service import Atom, Defaults, Facts, Reply, Request, Service
from hemiola_bridge.transports.osc import clips
from hemiola_bridge.transports.osc.packets import Values, runs_that_fit
from hemiola_bridge.transports.osc.transfer import Record

CLOSING_VERBS = ("run", "share", "collect")
REQUEST_VERBS = (*clips.VERBS, "option", "audio", "region", "warp", "tempo", "path", *CLOSING_VERBS)


def opened(record: Record) -> tuple[str, Values]:
    verb = str(record[0])[:60] if record else ""
    return verb, Values(verb, record[1:])


@dataclass
class _Draft:
    reader: clips.ClipReader = field(default_factory=clips.ClipReader)
    options: dict[str, list[Atom]] = field(default_factory=dict)
    paths: dict[str, Path] = field(default_factory=dict)
    audio: Path | None = None
    region: tuple[float, float] | None = None
    warp: list[tuple[float, float]] = field(default_factory=list)
    tempo_bpm: float | None = None

    def read(self, verb: str, values: Values) -> None:
        match verb:
            case "option":
                name = values.text("name").replace("-", "_")
                self.options[name] = values.rest()
            case "path":
                name = values.text("name")
                self.paths[name] = local_path(values.text("path"))
            case "audio":
                self.audio = local_path(values.text("path"))
            case "region":
                self.region = (values.number("start"), values.number("end"))
            case "warp":
                while values:
                    self.warp.append((values.number("beat"), values.number("second")))
            case "tempo":
                self.tempo_bpm = values.number("tempo")
            case _ if verb in clips.VERBS:
                self.reader.read(verb, values)
            case _:
                raise HemiolaError(f"A request cannot hold {verb!r} there.")


def read_request(
    service: Service[Any], records: Sequence[Record], defaults: Defaults | None = None
) -> Request[Any]:
    """The last record is the closing one: its verb, the service's name, then pairs of option and value."""
    draft = _Draft()
    for record in records[:-1]:
        draft.read(*opened(record))
    _, pairs = opened(records[-1])
    pairs.text("service")
    while pairs:
        name = pairs.text("option name").replace("-", "_")
        draft.options[name] = [pairs.atom(f"value for {name[:60]}")]
    for name in draft.paths:
        service.path_kind(name)
    options = defaults.under(draft.options) if defaults else draft.options
    # A lone value is unwrapped so that "36,38" can stand for a list.
    given = {name: values[0] if len(values) == 1 else values for name, values in options.items()}
    audio = AudioSource(draft.audio, draft.region, tuple(draft.warp)) if draft.audio else None
    return Request(service.options.parse(given), draft.reader.clips(), audio, draft.paths, draft.tempo_bpm)


def reply_records(reply: Reply, *, packed: bool) -> Iterator[Record]:
    for clip in reply.clips:
        yield from clips.clip_records(clip, packed=packed)
    yield from (("file", str(path)) for path in reply.files)
    for name, values in reply.facts.items():
        yield from (("fact", name, *run) for run in runs_that_fit(values))
    yield ("done", reply.summary)


def read_reply(records: Sequence[Record]) -> Reply:
    """Raises the daemon's sentence if the reply is an error."""
    reader, reply = clips.ClipReader(), Reply("")
    facts: Facts = {}
    for verb, values in map(opened, records):
        match verb:
            case "error":
                raise HemiolaError(values.text("sentence"))
            case "done":
                reply = replace(reply, summary=values.text("summary"))
            case "file":
                reply = replace(reply, files=(*reply.files, Path(values.text("path"))))
            case "fact":
                name = values.text("name")
                facts[name] = (*facts.get(name, ()), *values.rest())
            case _ if verb in clips.VERBS:
                reader.read(verb, values)
    return replace(reply, clips=reader.clips(), facts=facts)
