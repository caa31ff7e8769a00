"""Requests that are still arriving, within fixed bounds."""

import time
from collections.abc import Hashable
from dataclasses import dataclass, field

from hemiola.errors import HemiolaError
from hemiola_bridge.core import limits
from hemiola_bridge.transports.osc.transfer import Receiver, Record


@dataclass
class Unfinished:
    """Parts gather in `receiver`, and plain messages in `records`."""

    receiver: Receiver | None = None
    records: list[Record] = field(default_factory=list)
    size_bytes: int = 0
    heard_at: float = 0.0


class Inbox:
    def __init__(self) -> None:
        self._requests: dict[Hashable, Unfinished] = {}
        self._size_bytes = 0

    def admit(self, key: Hashable, size_bytes: int) -> Unfinished:
        """Make room for one more message of a request."""
        now = time.monotonic()
        if self._refusal(key, size_bytes):
            for stale in [
                k for k, each in self._requests.items() if now - each.heard_at > limits.IDLE_SECONDS
            ]:
                if stale != key:
                    self.discard(stale)
            if refusal := self._refusal(key, size_bytes):
                raise HemiolaError(refusal)
        request = self._requests.setdefault(key, Unfinished())
        request.heard_at = now
        request.size_bytes += size_bytes
        self._size_bytes += size_bytes
        return request

    def discard(self, key: Hashable) -> Unfinished | None:
        request = self._requests.pop(key, None)
        self._size_bytes -= request.size_bytes if request else 0
        return request

    def _refusal(self, key: Hashable, size_bytes: int) -> str | None:
        if key not in self._requests and len(self._requests) >= limits.MAX_UNFINISHED:
            return f"{limits.MAX_UNFINISHED} requests are already on their way in, so try again in a minute."
        if self._size_bytes + size_bytes > limits.MAX_UNFINISHED_BYTES:
            megabytes = limits.MAX_UNFINISHED_BYTES // 2**20
            return f"More than {megabytes} MB of notes are on their way in, so send a shorter clip."
        return None
