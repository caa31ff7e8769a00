"""Effects steered by the playing. The command shares `find_preset` and `Take`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hemiola import adaptive
from hemiola.adaptive.options import LOWEST_RATE, SHIPPED_PRESETS, AdaptOptions
from hemiola.errors import HemiolaError
from hemiola.options import option
from hemiola.progress import Progress, stage
from hemiola_bridge import home
from hemiola_bridge.exchange import Atom, Reply, Request, Service

if TYPE_CHECKING:
    from hemiola.adaptive.preset import Preset
    from hemiola.sound import Samples


@dataclass(frozen=True, kw_only=True)
class AdaptServiceOptions(AdaptOptions):
    midi: bool = option(False, "also save the streams as MIDI controllers")
    csv: bool = option(False, "also save the streams as a table")
    plot: bool = option(False, "also save a picture of the streams over the waveform")


class Take(NamedTuple):
    """Audio that can be gone through more than once, without being held whole."""

    blocks: "Callable[[Progress], Iterator[Samples]]"
    rate: int
    channels: int

    @classmethod
    def of_file(cls, path: Path) -> "Take":
        from hemiola.files.audio import audio_info, read_blocks

        frames, channels, rate = audio_info(path)
        if not frames:
            raise HemiolaError(f"{path} holds no audio.")
        if rate < LOWEST_RATE:
            raise HemiolaError(f"{path} has a sample rate of {rate} Hz, and Adapt needs {LOWEST_RATE}.")

        def blocks(progress: Progress) -> "Iterator[Samples]":
            return read_blocks(path, progress=progress, words="following the playing")

        return cls(blocks, rate, channels)

    def render(self, path: Path, options: AdaptOptions, preset: "Preset", progress: Progress) -> None:
        from hemiola.files.audio import write_blocks

        adapter = adaptive.Adapter(options, preset=preset, rate=self.rate, channels=self.channels)
        write_blocks(path, adapter.stream(self.blocks(progress)), rate=self.rate, channels=2)

    def follow(self, options: AdaptOptions, preset: "Preset", progress: Progress) -> "adaptive.Streams":
        from hemiola.adaptive.export import follow_blocks

        return follow_blocks(self.blocks(progress), options, preset, rate=self.rate, channels=self.channels)


def find_preset(name: str) -> "Preset":
    """A shipped preset, or one in the user's folder. A name is never a path."""
    from hemiola.adaptive.preset import shipped_preset

    if name in SHIPPED_PRESETS:
        return shipped_preset(name)
    folder = home.data_folder() / "presets"
    own = {path.stem: path for path in sorted(folder.glob("*.toml"))}
    if name not in own:
        names = ", ".join(dict.fromkeys([*SHIPPED_PRESETS, *own]))
        raise HemiolaError(f"There is no preset {name!r}; choose from {names}, or add your own to {folder}.")
    return adaptive.read_preset(own[name])


def halves(progress: Progress, *, both: bool) -> tuple[Progress, Progress]:
    """Progress for following and for rendering, which share the bar if both are done."""
    return (stage(progress, 0, 0.5), stage(progress, 0.5, 1)) if both else (progress, progress)


def _take(request: Request[AdaptServiceOptions]) -> Take:
    from hemiola.adaptive.adapter import blocks_of
    from hemiola_bridge.sources import heard_sound

    source = request.need_audio()
    if source.region is None and not source.warp:
        return Take.of_file(source.path)
    sound = heard_sound(request)
    return Take(lambda progress: blocks_of(sound, progress), sound.rate, sound.channels)


def _adapt(request: Request[AdaptServiceOptions], progress: Progress) -> Reply:
    from hemiola.files.audio import audio_info

    options = replace(request.options, tempo=request.options.tempo or request.tempo_bpm)
    own = request.paths.get("preset")
    preset = adaptive.read_preset(own) if own else find_preset(options.preset)
    take = _take(request)
    files = [home.new_render(f"{request.need_audio().path.stem} {preset.name}", ".wav")]
    facts: dict[str, tuple[Atom, ...]] = {}
    exporting = options.midi or options.csv or options.plot
    following, rendering = halves(progress, both=exporting)
    if exporting:
        streams = take.follow(options, preset, following)
        facts["streams"] = tuple(streams.values)
        if options.midi:
            files.append(files[0].with_suffix(".mid"))
            facts["controllers"] = tuple(adaptive.write_controllers(files[-1], streams, options).values())
        for wanted, suffix, write in (
            (options.csv, ".csv", adaptive.write_csv),
            (options.plot, ".png", adaptive.write_plot),
        ):
            if wanted:
                files.append(files[0].with_suffix(suffix))
                write(files[-1], streams)
    take.render(files[0], options, preset, rendering)
    seconds = audio_info(files[0]).frames / take.rate
    return Reply(f"{seconds:.1f} s through {preset.name}.", files=tuple(files), facts=facts)


def _warm() -> None:
    from hemiola.adaptive.warming import compile_kernels

    compile_kernels()


SERVICES = (
    Service(
        "adapt",
        "apply effects steered by how the instrument is played",
        AdaptServiceOptions,
        _adapt,
        _warm,
        paths=("preset",),
    ),
)
