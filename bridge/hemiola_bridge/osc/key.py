"""`/tonic`, `/mode` and `/pcset`: a key that any program can set for later resynthesis."""

from hemiola.resynthesis.options import TONICS
from hemiola_bridge.exchange import Atom
from hemiola_bridge.services import Table, find

ADDRESSES = ("/tonic", "/mode", "/pcset")
_SERVICE = "resynth"


class SharedKey:
    """Holds for requests that do not name a key themselves. A message with no value clears its setting."""

    def __init__(self, services: Table) -> None:
        self._services = services
        self._settings: dict[str, list[Atom]] = {}

    def set(self, address: str, values: list[Atom]) -> None:
        name = address[1:]
        if not values:
            self._settings.pop(name, None)
            return
        if name == "tonic" and values[0] in range(128):
            values = [TONICS[int(values[0]) % 12]]
        find(self._services, _SERVICE).options.specs()[name].convert(values)
        # A set of pitch classes and a named key exclude each other, and the later one wins.
        self._settings.pop("tonic" if name == "pcset" else "pcset", None)
        self._settings[name] = values

    def defaults(self, service: str) -> dict[str, list[Atom]]:
        return dict(self._settings) if service == _SERVICE else {}
