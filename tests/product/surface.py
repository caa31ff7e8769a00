"""All that programs and Sets may rely on, one promise to a line.

After adding to it: python -m tests.product.surface >> tests/frozen/surface.txt
"""

import argparse
import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import hemiola
from hemiola.options import Options
from hemiola_bridge import cli
from hemiola_bridge.services import SERVICES
from hemiola_bridge.transports.osc import records
from m4l import amxd
from tests.m4l.host import DEVICES

FROZEN = Path(__file__).parents[1] / "frozen" / "surface.txt"
GENERATORS = ("drums", "transcription", "resynthesis", "fold", "modal", "adaptive")
CORE = {
    "hemiola": [name for name in hemiola.__all__ if name not in GENERATORS] + ["__version__"],
    "hemiola.clip": (
        "Clip",
        "Note",
        "Control",
        "Metre",
        "TempoChange",
        "MetreChange",
        "Bar",
        "Key",
        "KeyChange",
        "Lyric",
        "Marker",
    ),
    "hemiola.sound": ("Sound",),
    "hemiola.errors": ("HemiolaError",),
    "hemiola.files.midi": ("read_midi", "write_midi", "drum_part", "pitched_part"),
    "hemiola.files.audio": ("read_audio", "write_audio"),
    "hemiola.analysis.onsets": ("onset_seconds",),
    "hemiola.transcription.notation": ("musicxml", "pdf", "svg_pages", "written_lengths"),
}


def _options(owner, options):
    for spec in options.specs().values():
        yield f"{owner} option {spec.name}"
        yield from (f"{owner} option {spec.name} {choice}" for choice in spec.choices)


def _python(name, thing):
    yield name
    if inspect.isclass(thing) and issubclass(thing, Options):
        yield from _options(name, thing)
    elif inspect.isfunction(thing) or dataclasses.is_dataclass(thing) or hasattr(thing, "_fields"):
        for position, each in enumerate(inspect.signature(thing).parameters.values()):
            if not each.name.startswith("_"):
                yield f"{name} takes {each.name}" + (
                    "" if each.kind == each.KEYWORD_ONLY else f" at {position}"
                )
    if inspect.isclass(thing):
        yield from (f"{name}.{member}" for member in vars(thing) if not member.startswith("_"))


def _command(words, parser):
    yield words
    for action in parser._actions:
        yield from (f"{words} {flag}" for flag in action.option_strings if flag not in ("-h", "--help"))
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from _command(f"{words} {name}", inner)


def _device(path):
    for each in amxd.unpack(path.read_bytes()).patcher["boxes"]:
        if values := each["box"].get("saved_attribute_attributes", {}).get("valueof"):
            name = f"device {path.stem}: {values['parameter_longname']}"
            yield name
            # Sets store a menu's index, so an item keeps its place.
            yield from (f"{name} item {n} {item}" for n, item in enumerate(values.get("parameter_enum", ())))


def surface():
    packages = {f"hemiola.{name}": import_module(f"hemiola.{name}").__all__ for name in GENERATORS}
    for module, names in (CORE | packages).items():
        for name in names:
            yield from _python(f"{module}.{name}", getattr(import_module(module), name))
    yield from _command("hemiola", cli.build_parser())
    addresses = [
        address for each in SERVICES.values() if each.defaults for address in each.defaults.addresses
    ]
    yield from (f"osc {address}" for address in (*addresses, *records.REQUEST_VERBS))
    for service in SERVICES.values():
        yield f"service {service.name}"
        yield from (f"service {service.name} path {name}" for name in service.paths)
        yield from _options(f"service {service.name}", service.options)
    for path in sorted(DEVICES.glob("*.amxd")):
        yield from _device(path)


if __name__ == "__main__":
    promised = set(FROZEN.read_text(encoding="utf-8").splitlines())
    for line in dict.fromkeys(surface()):
        if line not in promised:
            print(line)
