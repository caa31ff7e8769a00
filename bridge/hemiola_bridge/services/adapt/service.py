"""The adapt service: audio of any length through a preset, and the streams that steer it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from hemiola import adaptive
from hemiola.adaptive.options import LOWEST_RATE, SHIPPED_PRESETS, AdaptOptions
from hemiola.errors import HemiolaError
from hemiola.options import option
from hemiola.progress import Progress, equal_stages
from hemiola_bridge.core import home
from hemiola_bridge.core.service import Facts, Reply, Request, Service

if TYPE_CHECKING:
    from hemiola.adaptive.preset import Preset

_WORDS = "following the playing"


@dataclass(frozen=True, kw_only=True)
class AdaptServiceOptions(AdaptOptions):
    midi: bool = option(False, "also save the streams as MIDI controllers")
    csv: bool = option(False, "also save the streams as a table")
    plot: bool = option(False, "also save a picture of the streams over the waveform")


def _adapt(request: Request[AdaptServiceOptions], progress: Progress) -> Reply:
    from hemiola.adaptive.export import follow_blocks
    from hemiola.files.audio import audio_info, write_blocks

    options = replace(request.options, tempo=request.options.tempo or request.tempo_bpm)
    source, outputs, own = request.need_audio(), request.outputs, request.paths.get("preset")
    blocks, channels, rate = source.stream(request.tempo_bpm)
    if rate < LOWEST_RATE:
        raise HemiolaError(f"{source.path} has a sample rate of {rate} Hz, and Adapt needs {LOWEST_RATE}.")
    preset = adaptive.read_preset(own) if own else _named_preset(options.preset)
    wanted = {".wav": outputs.wants(".wav"), ".mid": options.midi, ".csv": options.csv, ".png": options.plot}
    files = {kind: outputs.path(kind, f"{source.path.stem} {preset.name}") for kind in wanted if wanted[kind]}
    exporting = options.midi or options.csv or options.plot
    stages = equal_stages(progress, exporting + wanted[".wav"])
    facts: Facts = {}
    summary = f"Followed by {preset.name}."
    if exporting:
        streams = follow_blocks(blocks(stages[0], _WORDS), options, preset, rate=rate, channels=channels)
        facts["streams"] = tuple(streams.values)
        if options.midi:
            facts["controllers"] = tuple(adaptive.write_controllers(files[".mid"], streams, options).values())
        if options.csv:
            adaptive.write_csv(files[".csv"], streams)
        if options.plot:
            adaptive.write_plot(files[".png"], streams)
    if render := files.get(".wav"):
        adapter = adaptive.Adapter(options, preset=preset, rate=rate, channels=channels)
        write_blocks(render, adapter.stream(blocks(stages[-1], _WORDS)), rate=rate, channels=2)
        summary = f"{audio_info(render).frames / rate:.1f} s through {preset.name}."
    return Reply(summary, files=tuple(files.values()), facts=facts)


def _folder() -> Path:
    return home.data_folder() / "presets"


def _preset_names() -> list[str]:
    return list(dict.fromkeys([*SHIPPED_PRESETS, *sorted(path.stem for path in _folder().glob("*.toml"))]))


def _named_preset(name: str) -> "Preset":
    """A shipped preset, or one in the user's folder. A name is never a path."""
    from hemiola.adaptive.preset import shipped_preset

    if name not in _preset_names():
        names = ", ".join(_preset_names())
        raise HemiolaError(
            f"There is no preset {name!r}; choose from {names}, or add your own to {_folder()}."
        )
    return (
        shipped_preset(name) if name in SHIPPED_PRESETS else adaptive.read_preset(_folder() / f"{name}.toml")
    )


def _warm() -> None:
    from hemiola.adaptive.precompile import compile_kernels

    compile_kernels()


ADAPT = Service(
    "adapt",
    "apply effects steered by how the instrument is played",
    AdaptServiceOptions,
    _adapt,
    _warm,
    paths={"preset": "file"},
    sample="guitar.flac",
    menus={"preset": _preset_names},
)
SERVICES = (ADAPT,)
