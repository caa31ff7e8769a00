"""Numbered parts with acknowledgement and resend. The same in both directions, and free of sockets."""

from collections.abc import Sequence

from hemiola.errors import HemiolaError
from hemiola_bridge.core import limits
from hemiola_bridge.core.service import Atom

Record = Sequence[Atom]
"""A verb and its values: what one plain message, or one part, carries."""

WINDOW = 32  # a full window fits the 64 kB receive buffer of Windows
ACK_EVERY = 16
RESEND_SECONDS = 0.1


class Sender:
    """Parts are (index, total, verb, values...)."""

    def __init__(self, records: Sequence[Record]) -> None:
        self._records = records
        self._first_missing = self._sent = 0
        self._held: set[int] = set()

    @property
    def finished(self) -> bool:
        return self._first_missing >= len(self._records)

    def acknowledge(self, first_missing: int, held: Sequence[int]) -> None:
        self._first_missing = max(self._first_missing, min(first_missing, self._sent))
        self._held = {index for index in (*self._held, *held) if self._first_missing < index < self._sent}

    def fresh_parts(self) -> list[Record]:
        """The parts that the window now allows, and that have never been sent."""
        start, self._sent = self._sent, min(self._first_missing + WINDOW, len(self._records))
        return [self._part(index) for index in range(start, self._sent)]

    def overdue_parts(self) -> list[Record]:
        return [self._part(k) for k in range(self._first_missing, self._sent) if k not in self._held]

    def _part(self, index: int) -> Record:
        return (index, len(self._records), *self._records[index])


class Receiver:
    def __init__(self, total: int, most: int = limits.MAX_PARTS) -> None:
        if not 1 <= total <= most:
            raise HemiolaError(f"A transfer has 1 to {most:,} parts, not {total:,}.")
        self._total = total
        self._parts: dict[int, Record] = {}
        self._first_missing = 0

    @property
    def finished(self) -> bool:
        return self._first_missing == self._total

    def holds(self, index: int) -> bool:
        return index in self._parts

    def add(self, index: int, total: int, record: Record) -> list[int] | None:
        """Keep a part. Returns an acknowledgement when one is due: the first gap, then parts held past it."""
        if total != self._total or not 0 <= index < total:
            raise HemiolaError(f"Part {index} of {total} does not belong to a transfer of {self._total}.")
        repeated = self.holds(index)
        self._parts.setdefault(index, record)
        while self._first_missing in self._parts:
            self._first_missing += 1
        if repeated or self.finished or len(self._parts) % ACK_EVERY == 0:
            start = self._first_missing
            return [start, *filter(self.holds, range(start, start + WINDOW))]
        return None

    def records(self) -> list[Record]:
        return [self._parts[index] for index in range(self._total)]
