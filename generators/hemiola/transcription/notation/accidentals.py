"""Which notes of a staff need an accidental."""

from collections.abc import Mapping

from hemiola.transcription.notation.bars import Staff
from hemiola.transcription.notation.spelling import Spelling, alter_in_key


class Accidentals:
    """Follows one staff from bar to bar."""

    def __init__(self, names: Mapping[int, Spelling]) -> None:
        self._names = names
        self._last_bar: dict[int, int] = {}

    def needed(self, staff: Staff, signature: int) -> set[int]:
        """The notes of the next bar that show one, with a reminder where the bar line cancels another."""
        chords = sorted(
            (entry for voice in staff.voices for entry in voice if entry.chord),
            key=lambda entry: entry.symbol.start,
        )
        shown = set()
        in_force: dict[int, int] = {}
        for entry in chords:
            assert entry.chord
            if not entry.begins:
                continue
            # Neighbours on one line, such as F and F♯ in a chord, both show their sign.
            together = {self._names[index] for index in entry.chord.notes}
            for index in (*entry.chord.graces, *entry.chord.notes):
                degree, alter = self._names[index]
                expected = in_force.get(degree, alter_in_key(degree, signature))
                reminds = degree not in in_force and self._last_bar.get(degree, alter) != alter
                clashes = Spelling(degree, alter + 1) in together
                if alter != expected or reminds or clashes:
                    shown.add(index)
                in_force[degree] = alter
        self._last_bar = in_force
        return shown
