"""MusicXML's note elements, for one voice in one bar."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from hemiola.transcription.notation.bars import Entry
from hemiola.transcription.notation.rhythm import Symbol, value_of
from hemiola.transcription.notation.spelling import Spelling
from hemiola.transcription.notation.voices import Chord

_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}


@dataclass(frozen=True)
class Signs:
    """What each note shows, by index in the clip."""

    names: Mapping[int, Spelling]
    rolled: frozenset[int]
    pauses: frozenset[int]
    trilled: frozenset[int]


@dataclass(frozen=True)
class VoiceWriter:
    """`staff` and `voice` count from 0. `stem` is empty where the voice has the staff to itself."""

    signs: Signs
    accidentals: set[int]
    staff: int
    voice: int
    stem: str

    def whole_rest(self, ticks: int) -> str:
        return f'<note><rest measure="yes"/><duration>{ticks}</duration>{self._voice}{self._staff}</note>'

    def elements(self, entries: list[Entry]) -> Iterator[str]:
        for place, entry in enumerate(entries):
            tuplet = _tuplet(entries, place)
            if entry.chord:
                if entry.begins:
                    yield from self._graces(entry.chord.graces)
                yield from self._chord(entry, entry.chord, tuplet)
            else:
                symbol = entry.symbol
                yield (
                    ('<note print-object="no">' if entry.hidden else "<note>")
                    + f"<rest/><duration>{symbol.end - symbol.start}</duration>{self._voice}"
                    + f"{_type(symbol)}{_ratio(symbol)}{self._staff}{_wrapped('notations', tuplet)}</note>"
                )

    def _chord(self, entry: Entry, chord: Chord, tuplet: str) -> Iterator[str]:
        symbol, signs = entry.symbol, self.signs
        ties = ["stop"] * (not entry.begins) + ["start"] * (not entry.ends)
        tie, tied = ("".join(f'<{tag} type="{kind}"/>' for kind in ties) for tag in ("tie", "tied"))
        # A key struck twice at once has one note head.
        heads: dict[Spelling, int] = {}
        for index in chord.notes:
            heads.setdefault(signs.names[index], index)
        rolled = entry.begins and len(heads) > 1 and not signs.rolled.isdisjoint(chord.notes)
        once = tuplet
        if entry.begins and not signs.trilled.isdisjoint(chord.notes):
            once += "<ornaments><trill-mark/></ornaments>"
        if entry.ends and not signs.pauses.isdisjoint(chord.notes):
            once += f'<fermata type="{"inverted" if self.staff or self.stem == "down" else "upright"}"/>'
        for place, (name, index) in enumerate(heads.items()):
            notations = tied + ("" if place else once) + "<arpeggiate/>" * rolled
            yield (
                f"<note>{'<chord/>' * (place > 0)}{_pitch(name)}"
                f"<duration>{symbol.end - symbol.start}</duration>{tie}{self._voice}{_type(symbol)}"
                f"{self._accidental(index) * entry.begins}{_ratio(symbol)}{_wrapped('stem', self.stem)}"
                f"{self._staff}{'' if place else _beams(entry.beams)}"
                f"{_wrapped('notations', notations)}</note>"
            )

    def _graces(self, graces: list[int]) -> Iterator[str]:
        alone = len(graces) == 1
        for place, index in enumerate(graces):
            word = "begin" if place == 0 else "end" if place == len(graces) - 1 else "continue"
            yield (
                ('<note><grace slash="yes"/>' if alone else "<note><grace/>")
                + f"{_pitch(self.signs.names[index])}{self._voice}"
                + f"<type>{'eighth' if alone else '16th'}</type>"
                + f"{self._accidental(index)}<stem>{self.stem or 'up'}</stem>{self._staff}"
                + f"{'' if alone else _beams([word, word])}</note>"
            )

    def _accidental(self, index: int) -> str:
        shown = index in self.accidentals
        return f"<accidental>{_ACCIDENTALS[self.signs.names[index].alter]}</accidental>" if shown else ""

    @property
    def _voice(self) -> str:
        return f"<voice>{4 * self.staff + self.voice + 1}</voice>"

    @property
    def _staff(self) -> str:
        return f"<staff>{self.staff + 1}</staff>"


def _wrapped(tag: str, content: str) -> str:
    return f"<{tag}>{content}</{tag}>" if content else ""


def _pitch(name: Spelling) -> str:
    alter = f"<alter>{name.alter}</alter>" if name.alter else ""
    # MusicXML has no octave below 0, which is already under the piano's lowest key.
    return f"<pitch><step>{name.step}</step>{alter}<octave>{max(name.octave, 0)}</octave></pitch>"


def _type(symbol: Symbol) -> str:
    return f"<type>{symbol.value.name}</type>{'<dot/>' * symbol.value.dotted}"


def _beams(words: list[str]) -> str:
    return "".join(f'<beam number="{level}">{word}</beam>' for level, word in enumerate(words, 1))


def _ratio(symbol: Symbol) -> str:
    unit = symbol.triplet and value_of(symbol.triplet.length // 3, in_triplet=True)
    if not unit:
        return ""
    return (
        "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes>"
        f"<normal-type>{unit.name}</normal-type></time-modification>"
    )


def _tuplet(entries: list[Entry], place: int) -> str:
    symbol = entries[place].symbol
    if symbol.triplet and symbol.end == symbol.triplet.end:
        return '<tuplet type="stop"/>'
    if not symbol.triplet or symbol.start != symbol.triplet.start:
        return ""
    # As engravers do, leave out the bracket where a beam already shows the group.
    beamed = all(entry.beams for entry in entries if entry.symbol.triplet == symbol.triplet)
    return f'<tuplet type="start" bracket="{"no" if beamed else "yes"}"/>'
