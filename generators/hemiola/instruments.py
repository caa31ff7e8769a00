"""The instruments that a name or a General MIDI program can stand for, and the staff of each."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple


class Instrument(NamedTuple):
    """`clefs` are those that its players read, the usual one first. With none, the notes choose.

    A clef is G, F, C3 (alto) or C4 (tenor). After it, -8 says that notes are written an octave up.
    """

    name: str
    kind: Literal["keyboard", "guitar", "bass", "line", "drums"]
    clefs: tuple[str, ...] = ()

    @property
    def program(self) -> int:
        """The first General MIDI program that stands for it, or else the piano's."""
        return next((programs[0] for each, _, programs in _TABLE if each.name == self.name and programs), 0)


PIANO = Instrument("Piano", "keyboard")
GUITAR = Instrument("Guitar", "guitar", ("G-8",))
BASS = Instrument("Bass", "bass", ("F-8",))
DRUMS = Instrument("Drums", "drums")
MELODY = Instrument("Melody", "line")
BASS_VOICE = Instrument("Bass", "line", ("F",))
SYNTH = Instrument("Synth", "keyboard")
STRINGS = Instrument("Strings", "keyboard")


def _line(name: str, *clefs: str) -> Instrument:
    return Instrument(name, "line", clefs)


# An instrument, the words for it, and its programs, counted from 0. The first row that fits a name wins.
_TABLE: tuple[tuple[Instrument, str, tuple[int, ...]], ...] = (
    (_line("Steel drums"), r"steel ?(drum|pan)s?|hang ?drum|tongue ?drum|handpan", (114,)),
    (_line("Timpani", "F"), r"timp(ani|any)?|kettle ?drums?|pauken", (47,)),
    (_line("Bass clarinet", "F", "G"), r"bass clarinet", ()),
    (_line("Trombone", "F", "C4"), r"trombones?|posaune|tbn", (57,)),
    (_line("Saxophone"), r"(\w*sax|sax\w*)", (64, 65, 66, 67)),
    (_line("Double bass", "F-8"), r"contra ?bass\w?|kontrabass|contrebasse|double ?bass|violone", (43,)),
    (_line("Bassoon", "F", "C4"), r"(contra)?bassoons?|fagott\w?|basson", (70,)),
    (BASS, r"(sub|synth|e)?bass(line|o|e)?|bajo|sub|reese", tuple(range(32, 40))),
    (GUITAR, r"\w*guitars?|gtr|gitarre|guitarra|guitare|chitarra|banjo|lute", (*range(24, 32), 105)),
    (Instrument("Ukulele", "guitar", ("G",)), r"ukulele|uke|mandolin", ()),
    (Instrument("Organ", "keyboard"), r"organo?|orgel|orgue|hammond|accordion", (16, 17, 18, 19, 20, 21, 23)),
    (Instrument("Harpsichord", "keyboard"), r"harpsichord|cembalo|clavecin|clav(inet)?", (6, 7)),
    (Instrument("Harp", "keyboard"), r"harpe?|harfe|arpa", (46,)),
    (
        PIANO,
        r"\w*piano\w*|pno|keys|keyboards?|klavier|rhodes|wurl\w*|celesta|grand|(left|right) hand|lh|rh",
        (0, 1, 2, 3, 4, 5, 8),
    ),
    (_line("Cello", "F", "C4", "G"), r"(violon)?cell(os?|i|e)|vlc|vc", (42,)),
    (_line("Viola", "C3", "G"), r"violas?|bratsche|vla", (41,)),
    (_line("Violin", "G"), r"violin[eios]?|violon|fiddle|geige|vln", (40, 110)),
    (_line("Flute", "G"), r"flutes?|flaut[aoi]|flote|piccolo|recorder|whistle|ocarina", tuple(range(72, 80))),
    (_line("Oboe", "G"), r"oboes?|english horn|cor anglais|hautbois", (68, 69)),
    (_line("Clarinet", "G"), r"[ck]larinet\w*", (71,)),
    (_line("Trumpet", "G"), r"trumpets?|tromp\w+|tromba|cornet|flugel\w*|tpt", (56, 59)),
    (_line("Horn", "G", "F"), r"horn|corno", (60,)),
    (_line("Tuba", "F"), r"tuba|euphonium|sousaphone", (58,)),
    (_line("Mallets"), r"marimba|vibes|vibraphone|xylophone|glock\w*|bells?|kalimba", (*range(9, 16), 108)),
    (_line("Tenor", "G-8", "F"), r"tenore?", ()),
    (_line("Baritone", "F"), r"baritone|bariton", ()),
    (_line("Voice"), r"voices?|vocals?|vox|sopran[oi]?|alto?|mezzo|singer|gesang|cantus", (52, 53, 54, 85)),
    (MELODY, r"melody|melodie|tune|lead|solo|line|harmonica", (22, *range(80, 85), 86, 87)),
    (STRINGS, r"strings|brass|choir", (44, 45, 48, 49, 50, 51, 55, 61, 62, 63)),
    (SYNTH, r"synth\w*|pads?|chords?|arp|pluck|stabs?", tuple(range(88, 104))),
)
_BY_PROGRAM = {program: instrument for instrument, _, programs in _TABLE for program in programs}

# The words for one drum, and its General MIDI key. The first that fits a name wins.
_DRUM_KEYS = (
    (r"kicks?|kik|bass ?drums?|bd|bombo", 36),
    (r"rim(shot)?|side ?stick|cross ?stick", 37),
    (r"snares?|snr|sd|caja", 38),
    (r"(hand ?)?claps?|clp|snaps?", 39),
    (r"open ?(hi ?)?h?(ats?|h)|(hi ?)?h(ats?|h) ?open|ohh?", 46),
    (r"(pedal|foot) ?(hi ?)?h(at|h)|(hi ?)?h(at|h) ?(pedal|foot)", 44),
    (r"(closed ?)?(hi(gh)? ?)?hats?|c?hh|ch", 42),
    (r"(floor|low?) ?toms?|tom ?low?", 43),
    (r"hi(gh)? ?toms?|tom ?hi(gh)?", 50),
    (r"(tom ?)?toms?", 47),
    (r"rides?", 51),
    (r"crash(es)?|splash|cymbals?", 49),
    (r"tamb(ourine)?", 54),
    (r"cow ?bell", 56),
    (r"bongos?", 60),
    (r"congas?|djembe|cajon|tabla", 63),
    (r"timbales?", 65),
    (r"shakers?|maracas?|cabasa", 70),
    (r"claves?|wood ?block", 75),
)
_PLAIN_KIT = r"\w*drum\w*|kits?|perc\w*"
_KIT = rf"{_PLAIN_KIT}|beats?|breakbeat|batterie|bateria|batteria|schlagzeug|ドラム\w*"
_STYLE = re.compile(r"\bdrum ?(and|n)? ?n? bass\b")  # names a style, and no instrument
_CHANNEL = re.compile(r"(?<![a-z])ch[\W_]*(1[0-6]|0?[1-9])(?!\d)", re.IGNORECASE)


def without_channel(track_name: str) -> str:
    """Sequencers name tracks like "Ch. 2", which is no closed hi-hat."""
    return _CHANNEL.sub(" ", track_name)


def _words(text: str) -> str:
    """Lower-case words without accents, so that "HiHat_02" is "hi hat"."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", unicodedata.normalize("NFC", bare))
    return _STYLE.sub("", spaced.casefold())


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", words))


@lru_cache(maxsize=1024)
def drum_key(name: str) -> int | None:
    """The General MIDI key of the one drum that a pad or track is named for."""
    words = _words(name)
    return next((key for pattern, key in _DRUM_KEYS if _has(pattern, words)), None)


def names_only_a_drum(name: str) -> bool:
    """True of "Ride", but not of "Drums + Ride"."""
    return drum_key(without_channel(name)) is not None and not _has(_PLAIN_KIT, _words(name))


def instrument_named(name: str) -> Instrument | None:
    """What a track's name says that it holds. "Bass Drum" is drums, but "Tom's guitar" is not."""
    name = without_channel(name)
    if not (words := _words(name).strip()):
        return None
    pitched = next((instrument for instrument, pattern, _ in _TABLE if _has(pattern, words)), None)
    if pitched in (_TABLE[0][0], _TABLE[1][0]):
        return pitched
    if pitched and not drum_key(name) and not _has(_PLAIN_KIT, words):
        return pitched  # such as "Beat 2 melody"
    vague = pitched in (None, MELODY, SYNTH) or _has(r"kicks?|cow ?bell|ride bell", words)
    plainly_drums = _has(r"\w*drum\w*|perc\w*|snares?|hats?|hihats?", words)
    return DRUMS if plainly_drums or (vague and (drum_key(name) or _has(_KIT, words))) else pitched


def instrument_of_program(program: int) -> Instrument | None:
    """The instrument of a General MIDI program, counted from 0."""
    return _BY_PROGRAM.get(program)
