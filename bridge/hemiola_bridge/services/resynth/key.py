"""`/tonic`, `/mode` and `/pcset`: a key that any program can set for later resynthesis."""

from dataclasses import dataclass, field
from typing import ClassVar

from hemiola.resynthesis.options import TONICS, ResynthOptions
from hemiola_bridge.core.service import Atom


@dataclass(frozen=True)
class SharedKey:
    """Holds for requests that do not name a key themselves. A message with no value clears its setting."""

    settings: dict[str, list[Atom]] = field(default_factory=dict)
    addresses: ClassVar[tuple[str, ...]] = ("/tonic", "/mode", "/pcset")

    def updated(self, address: str, values: list[Atom]) -> "SharedKey":
        name = address[1:]
        if not values:
            return SharedKey(self._without(name))
        if name == "tonic" and values[0] in range(128):
            values = [TONICS[int(values[0]) % 12]]
        ResynthOptions.specs()[name].convert(values)
        # A set of pitch classes and a named key exclude each other, and the later one wins.
        return SharedKey(self._without("tonic" if name == "pcset" else "pcset") | {name: values})

    def under(self, given: dict[str, list[Atom]]) -> dict[str, list[Atom]]:
        return (self._without("pcset") if "tonic" in given else self.settings) | given

    def _without(self, name: str) -> dict[str, list[Atom]]:
        return {key: values for key, values in self.settings.items() if key != name}
