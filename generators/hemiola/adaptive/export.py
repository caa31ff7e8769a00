"""Features and control streams on their own: as arrays, as CSV and as MIDI controllers."""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from hemiola.adaptive.features import PULSE_HOPS
from hemiola.adaptive.mapping import ControlMapper
from hemiola.adaptive.operators import Range
from hemiola.adaptive.options import USUAL_BPM, AdaptOptions
from hemiola.adaptive.preset import Preset, shipped_preset
from hemiola.arrays import Floats
from hemiola.clip import Clip, Control
from hemiola.errors import HemiolaError
from hemiola.files.audio import sound_blocks
from hemiola.files.midi import write_midi
from hemiola.files.safe import PathLike, replacing
from hemiola.limits import MAX_AUDIO_SAMPLES, MAX_MIDI_MESSAGES
from hemiola.progress import Progress, silent
from hemiola.sound import Samples, Sound

# The numbers that MIDI leaves undefined, and so drive nothing by accident.
_FREE_CONTROLLERS = (*range(20, 32), *range(102, 120), *range(52, 64))
_MOST_VALUES = MAX_AUDIO_SAMPLES // 2


@dataclass(frozen=True, eq=False)
class Streams:
    """Features and control streams by name.

    `values` are shaped (hops, strings), and each is known at its time in `seconds`. `spans` are their usual
    ranges, and `outline` is the waveform's least and greatest, shaped (hops, 2).
    """

    seconds: Floats
    values: Mapping[str, Floats]
    spans: Mapping[str, Range]
    outline: Floats


def follow(
    sound: Sound,
    options: AdaptOptions | None = None,
    *,
    preset: Preset | None = None,
    progress: Progress = silent,
) -> Streams:
    """The features and streams that `options.streams` names, or else all that the preset defines or uses."""
    options = options or AdaptOptions()
    preset = preset or shipped_preset(options.preset)
    blocks = sound_blocks(sound, progress, "following the playing")
    return follow_blocks(blocks, options, preset, rate=sound.rate, channels=sound.channels)


def follow_blocks(
    blocks: Iterable[Samples], options: AdaptOptions, preset: Preset, *, rate: int, channels: int
) -> Streams:
    """`follow` for a stream of blocks shaped (frames, channels)."""
    mapper, names = ControlMapper(options, preset, rate=rate, channels=channels), _chosen(options, preset)
    parts, outline = [np.zeros((len(names), mapper.strings, 0))], [np.zeros((0, 2))]
    undrawn, count = np.zeros((channels, 0)), 0
    for piece in mapper.pieces(blocks):
        undrawn = np.concatenate([undrawn, piece], axis=1)
        if strings := mapper(piece):
            parts.append(np.array([[known[name] for known in strings] for name in names]))
            drawn, undrawn = np.split(undrawn, [parts[-1].shape[2] * mapper.hop], axis=1)
            hops = drawn.reshape(channels, -1, mapper.hop)
            outline.append(np.column_stack([hops.min(axis=(0, 2)), hops.max(axis=(0, 2))]))
            count += parts[-1].size
            if count > _MOST_VALUES:
                raise HemiolaError("That is too much to export at once, so choose fewer streams.")
    values = np.concatenate(parts, axis=2)
    return Streams(
        np.arange(1, values.shape[2] + 1) * mapper.hop / rate,
        {name: each.T for name, each in zip(names, values, strict=True)},
        {name: preset.spans[name] for name in names},
        np.concatenate(outline),
    )


def _chosen(options: AdaptOptions, preset: Preset) -> list[str]:
    names = options.streams or [*preset.streams, *preset.controls]
    for name in names:
        if name not in preset.spans:
            raise HemiolaError(f"There is no stream {name!r}; the streams are {', '.join(preset.spans)}.")
    return list(dict.fromkeys(names)) or ["envelope"]


def write_csv(path: PathLike, streams: Streams) -> None:
    """A row for each hop: its time, then each stream. Several strings are numbered, as in `pitch.1`."""
    header, columns = ["seconds"], [streams.seconds]
    for name, values in streams.values.items():
        header += [name] if values.shape[1] == 1 else [f"{name}.{n + 1}" for n in range(values.shape[1])]
        columns += list(values.T)
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        # A spreadsheet would run a name that looks like a formula.
        csv.writer(file).writerow(name if name[:1].isalnum() else f"'{name}" for name in header)
        formats = ["%.4f", *["%.6g"] * (len(columns) - 1)]
        np.savetxt(file, np.column_stack(columns), fmt=formats, delimiter=",", newline="\r\n")


def write_controllers(
    path: PathLike, streams: Streams, options: AdaptOptions | None = None
) -> dict[str, int]:
    """Write a MIDI file in which each stream's span is 0 to 127, with a channel for each string.

    Returns each stream's controller number.
    """
    options = options or AdaptOptions()
    tempo_bpm, count = options.tempo or USUAL_BPM, len(streams.values)
    numbers = options.controllers or _FREE_CONTROLLERS[:count]
    if len(set(numbers)) != count or len(numbers) != count:
        names = ", ".join(streams.values)
        raise HemiolaError(f"The option controllers needs {count} different numbers, one each for {names}.")
    beats = streams.seconds[::PULSE_HOPS] * tempo_bpm / 60
    controls: list[Control] = []
    for number, (name, values) in zip(numbers, streams.values.items(), strict=True):
        low, high = streams.spans[name]
        steps = np.round(127 * np.clip((values[::PULSE_HOPS] - low) / (high - low or 1), 0, 1)).astype(int)
        hops, strings = np.nonzero(np.diff(steps, axis=0, prepend=-1))
        if len(controls) + len(hops) > MAX_MIDI_MESSAGES:
            raise HemiolaError("That is too much for one MIDI file, so choose fewer streams.")
        controls += [
            Control(float(beats[hop]), number, int(steps[hop, string]), channel=int(string))
            for hop, string in zip(hops, strings, strict=True)
        ]
    write_midi(path, Clip(controls=tuple(sorted(controls)), tempo_bpm=tempo_bpm, name="Adapt"))
    return dict(zip(streams.values, numbers, strict=True))
