"""The examples that the pad and the drawing lead between: four shipped objects, and the user's own."""

import logging
import math
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from hemiola.errors import HemiolaError
from hemiola.files.safe import PathLike, legal_name
from hemiola.files.text import read_json, write_json
from hemiola.modal.masking import most_audible
from hemiola.modal.model import KIND, VERSION, Model, model_from_document, normalised
from hemiola.modal.options import EXAMPLE_MODES, ControlOptions, ExampleOptions

if TYPE_CHECKING:
    from hemiola.modal.control_map import ControlMap

SHIPPED_FOLDER = Path(__file__).parent / "objects"
_SHIPPED = ("bell", "kettle", "table", "lamp")
_MOST_OWN = 60
# Controls nearer than this are one and the same to a player's hand.
_SAME = {"point": 0.1, "drawing": 0.5}


@dataclass(frozen=True, eq=False)
class Example:
    """A model with its 256 pixels and its (x, y) on the pad. Either may be empty."""

    model: Model
    drawing: tuple[float, ...]
    point: tuple[float, ...]
    shipped: bool = False


class Gallery:
    """The shipped examples and the user's own, which are model files in `folder`. Changes count at once."""

    def __init__(self, folder: PathLike | None = None) -> None:
        self._folder = None if folder is None else Path(folder)

    def examples(self) -> list[Example]:
        """The four shipped examples, then the user's."""
        return [*_shipped(), *self._own().values()]

    def model(self, options: ControlOptions | None = None) -> Model:
        """The 20 modes for a picture or a point, or a named example's own. The gains sum to one."""
        options = options or ControlOptions()
        if options.object and not options.pixels:
            return self._named(options.object).model
        field, control = ("drawing", options.pixels) if options.pixels else ("point", (options.x, options.y))
        return replace(normalised(_control_map(tuple(self.examples()), field)(control)), name="morph")

    def add(self, model: Model, options: ExampleOptions) -> Example:
        """Save an example. It hides a shipped one that has the same picture or place."""
        model = replace(model, name=options.name or model.name)
        name, own = model.name, self._own()
        if self._folder is None:
            raise HemiolaError("This gallery has no folder to keep examples in.")
        if not name or not (options.pixels or options.point):
            raise HemiolaError("An example needs a name, and a picture or a place on the pad.")
        path = self._folder / f"{legal_name(name.casefold())}.json"
        if path.exists() or any(name.casefold() == e.model.name.casefold() for e in self.examples()):
            raise HemiolaError(f"There is already an example called {name!r}, so choose another name.")
        if len(own) >= _MOST_OWN:
            raise HemiolaError(f"There are already {_MOST_OWN} examples of your own, so remove one first.")
        example = Example(model, options.pixels, options.point)
        for field, word in (("drawing", "picture"), ("point", "place on the pad")):
            for other in own.values():
                if _alike(example, other, field):
                    raise HemiolaError(
                        f"The example {other.model.name!r} has that {word}, so choose another."
                    )
        write_example(path, example)
        return _read(path)

    def remove(self, name: str) -> None:
        """Delete the user's example of this name."""
        example = self._named(name)
        if example.shipped:
            raise HemiolaError(f"The {example.model.name} comes with Hemiola and cannot be removed.")
        next(path for path, own in self._own().items() if own.model.name == example.model.name).unlink()

    def _named(self, name: str) -> Example:
        examples = self.examples()
        for example in examples:
            if example.model.name.casefold() == name.strip().casefold():
                return example
        names = ", ".join(example.model.name for example in examples)
        raise HemiolaError(f"There is no example called {name[:60]!r}; the examples are {names}.")

    def _own(self) -> dict[Path, Example]:
        found = {}
        for path in sorted(self._folder.glob("*.json"))[:_MOST_OWN] if self._folder else ():
            status = path.stat()
            if example := _read_cached(path, (status.st_mtime_ns, status.st_size, status.st_ino)):
                found[path] = example
        return found


def write_example(path: Path, example: Example) -> None:
    """A model file with two more keys."""
    body = example.model.to_data() | {"point": example.point, "drawing": example.drawing}
    write_json(path, body, kind=KIND, version=VERSION)


def _read(path: Path) -> Example:
    document = read_json(path, kind=KIND, version=VERSION)
    model, point = model_from_document(document, path), document.get("point") or [None, None]
    if not isinstance(point, list) or len(point) != 2:
        raise HemiolaError("A point is a list of two numbers.")
    place = ExampleOptions(drawing=document.get("drawing", ()), x=point[0], y=point[1])
    kept = sorted(most_audible(model.frequencies_hz, model.dampings, model.gains, EXAMPLE_MODES))
    model = Model(model.frequencies_hz[kept], model.dampings[kept], model.gains[kept], model.name)
    return Example(normalised(model), place.pixels, place.point)


@lru_cache(maxsize=256)
def _read_cached(path: Path, state: tuple[int, ...]) -> Example | None:
    """The same object for as long as the file is unchanged. A damaged file must not silence the rest."""
    try:
        return _read(path)
    except HemiolaError as error:
        logging.getLogger(__name__).warning("The example %s is left out. %s", path.name, error)
        return None


@lru_cache(maxsize=1)
def _shipped() -> tuple[Example, ...]:
    return tuple(replace(_read(SHIPPED_FOLDER / f"{name}.json"), shipped=True) for name in _SHIPPED)


def _alike(first: Example, second: Example, field: str) -> bool:
    one, other = getattr(first, field), getattr(second, field)
    return bool(one and other) and math.dist(one, other) < _SAME[field]


@lru_cache(maxsize=4)
def _control_map(examples: tuple[Example, ...], field: str) -> "ControlMap":
    from hemiola.modal.control_map import ControlMap

    shown = [
        example
        for index, example in enumerate(examples)
        if getattr(example, field)
        and not any(_alike(example, later, field) for later in examples[index + 1 :])
    ]
    return ControlMap([getattr(example, field) for example in shown], [example.model for example in shown])
