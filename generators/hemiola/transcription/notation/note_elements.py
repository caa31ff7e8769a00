"""MusicXML's note elements, for one voice in one bar."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from hemiola.transcription.notation.bars import Entry
from hemiola.transcription.notation.chord import Chord
from hemiola.transcription.notation.drum_staff import Hit
from hemiola.transcription.notation.rhythm import Symbol, value_of
from hemiola.transcription.notation.spelling import Spelling
from hemiola.transcription.notation.words import Syllable, as_text

_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}


@dataclass(frozen=True)
class Signs:
    """What the notes of one part show, by index in the clip. A drum part has `drums` in place of `names`."""

    part_id: str
    names: Mapping[int, Spelling]
    drums: Mapping[int, Hit]
    rolled: frozenset[int]
    pauses: frozenset[int]
    trilled: frozenset[int]
    syllables: Mapping[int, Sequence[Syllable]]
    scale: int  # MusicXML's divisions in a tick


@dataclass(frozen=True)
class VoiceWriter:
    """`staff` and `voice` count from 0. `stem` is empty where the voice has the staff to itself."""

    signs: Signs
    accidentals: set[int]
    staff: int
    voice: int
    stem: str

    def whole_rest(self, ticks: int) -> str:
        return f'<note><rest measure="yes"/>{self._duration(ticks)}{self._voice}{self._staff}</note>'

    def elements(self, entries: list[Entry], place: int) -> Iterator[str]:
        """Those of one of the voice's entries."""
        entry, tuplet = entries[place], _tuplet(entries, place)
        if entry.chord:
            if entry.begins:
                yield from self._graces(entry.chord.graces)
            yield from self._chord(entry, entry.chord, tuplet)
        else:
            symbol = entry.symbol
            yield (
                ('<note print-object="no">' if entry.hidden else "<note>")
                + f"<rest/>{self._duration(symbol.ticks)}{self._voice}"
                + f"{_type(symbol)}{_ratio(symbol)}{self._staff}{_wrapped('notations', tuplet)}</note>"
            )

    def _chord(self, entry: Entry, chord: Chord, tuplet: str) -> Iterator[str]:
        symbol, signs = entry.symbol, self.signs
        ties = ["stop"] * (not entry.begins) + ["start"] * (not entry.ends)
        tie, tied = ("".join(f'<{tag} type="{kind}"/>' for kind in ties) for tag in ("tie", "tied"))
        # A key struck twice at once has one note head.
        heads: dict[Spelling | int, int] = {}
        for index in chord.notes:
            heads.setdefault(signs.drums[index].key if signs.drums else signs.names[index], index)
        rolled = entry.begins and len(heads) > 1 and not signs.rolled.isdisjoint(chord.notes)
        once, words = tuplet + self._articulations(entry, chord), ""
        if entry.begins:
            sung = (syllable for index in chord.notes for syllable in signs.syllables.get(index, ()))
            words = "".join(map(_lyric, sung))
        for place, index in enumerate(heads.values()):
            notations = tied + ("" if place else once) + "<arpeggiate/>" * rolled
            yield (
                f"<note>{'<chord/>' * (place > 0)}{self._pitch(index)}"
                f"{self._duration(symbol.ticks)}{tie}{self._instrument(index)}{self._voice}{_type(symbol)}"
                f"{self._accidental(index) * entry.begins}{_ratio(symbol)}{_wrapped('stem', self.stem)}"
                f"{self._head(index)}{self._staff}{'' if place else _beams(entry.beams)}"
                f"{_wrapped('notations', notations)}{'' if place else words}</note>"
            )

    def _articulations(self, entry: Entry, chord: Chord) -> str:
        signs, marks = self.signs, ""
        if entry.begins and not signs.trilled.isdisjoint(chord.notes):
            marks += "<ornaments><trill-mark/></ornaments>"
        if chord.staccato:
            marks += "<articulations><staccato/></articulations>"
        if signs.drums and any(signs.drums[index].open for index in chord.notes):
            marks += '<technical><open-string placement="above"/></technical>'
        if entry.ends and not signs.pauses.isdisjoint(chord.notes):
            marks += f'<fermata type="{"inverted" if self.staff or self.stem == "down" else "upright"}"/>'
        return marks

    def _duration(self, ticks: int | Fraction) -> str:
        return f"<duration>{ticks * self.signs.scale}</duration>"

    def _pitch(self, index: int) -> str:
        if not self.signs.drums:
            return _pitch(self.signs.names[index])
        step, octave = self.signs.drums[index].place
        return _wrapped("unpitched", _wrapped("display-step", step) + _wrapped("display-octave", str(octave)))

    def _instrument(self, index: int) -> str:
        drums = self.signs.drums
        return f'<instrument id="{self.signs.part_id}-I{drums[index].key + 1}"/>' if drums else ""

    def _head(self, index: int) -> str:
        hit = self.signs.drums.get(index)
        if not hit or (hit.head == "normal" and not hit.ghost):
            return ""
        brackets = ' parentheses="yes"' * hit.ghost
        return f"<notehead{brackets}>{hit.head}</notehead>"

    def _graces(self, graces: list[int]) -> Iterator[str]:
        alone = len(graces) == 1
        for place, index in enumerate(graces):
            word = "begin" if place == 0 else "end" if place == len(graces) - 1 else "continue"
            yield (
                ('<note><grace slash="yes"/>' if alone else "<note><grace/>")
                + f"{self._pitch(index)}{self._instrument(index)}{self._voice}"
                + f"<type>{'eighth' if alone else '16th'}</type>"
                + f"{self._accidental(index)}<stem>{self.stem or 'up'}</stem>{self._head(index)}{self._staff}"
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


def _lyric(syllable: Syllable) -> str:
    return (
        f'<lyric number="{syllable.verse}"><syllabic>{syllable.place}</syllabic>'
        f"<text>{as_text(syllable.text)}</text></lyric>"
    )


def _ratio(symbol: Symbol) -> str:
    if not symbol.tuplet:
        return ""
    actual = symbol.tuplet.tuplet
    normal = 2 if actual == 3 else 4
    unit = (
        value_of(symbol.tuplet.length // 3, in_triplet=True)
        if actual == 3
        else value_of(symbol.tuplet.length // 4)
    )
    assert unit
    return (
        f"<time-modification><actual-notes>{actual}</actual-notes><normal-notes>{normal}</normal-notes>"
        f"<normal-type>{unit.name}</normal-type></time-modification>"
    )


def _tuplet(entries: list[Entry], place: int) -> str:
    symbol = entries[place].symbol
    if symbol.tuplet and symbol.end == symbol.tuplet.end:
        return '<tuplet type="stop"/>'
    if not symbol.tuplet or symbol.start != symbol.tuplet.start:
        return ""
    # As engravers do, leave out the bracket where a beam already shows the group.
    beamed = all(entry.beams for entry in entries if entry.symbol.tuplet == symbol.tuplet)
    return f'<tuplet type="start" bracket="{"no" if beamed else "yes"}"/>'
