"""What the meta events of a MIDI file state: tempi, metres, keys and words.

Misshapen events are passed over.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator

from hemiola.clip import Key, KeyChange, Metre, MetreChange
from hemiola.files.midi_chunks import META, Event

TEXT, TRACK_NAME, INSTRUMENT, LYRIC, MARKER = 0x01, 0x03, 0x04, 0x05, 0x06
_TEMPO, _TIME_SIGNATURE, _KEY_SIGNATURE = 0x51, 0x58, 0x59
_DRUM_NOTE = 0x99
_KANA = re.compile("[\u3041-\u30ff]")

BeatsAt = Callable[[int], float]


def _of_kind(events: list[Event], kind: int) -> Iterator[tuple[int, bytes]]:
    return ((tick, data[1:]) for tick, status, data in events if status == META and data[0] == kind)


def tempi(events: list[Event]) -> dict[int, float]:
    """Beats a minute by tick. Of several at one tick, the last holds."""
    return {
        tick: 60e6 / micros for tick, data in _of_kind(events, _TEMPO) if (micros := int.from_bytes(data[:3]))
    }


def metres(events: list[Event], beats_at: BeatsAt) -> tuple[Metre, tuple[MetreChange, ...]]:
    """The first metre, and its changes. Of several signatures at one tick, the last holds."""
    stated = {
        beats_at(tick): Metre(data[0], 2 ** data[1])
        for tick, data in _of_kind(events, _TIME_SIGNATURE)
        if len(data) > 1 and 1 <= data[0] <= 99 and data[1] <= 5
    }
    changes = [MetreChange(0.0, _opening(stated))]
    for beats, metre in stated.items():
        since, before = changes[-1]
        bars = (beats - since) / before.bar_beats
        on_bar_line = abs(bars - round(bars)) * before.bar_beats < 0.02 and round(bars) > 0
        if not on_bar_line:
            changes.append(MetreChange(beats, metre))
        elif metre != before:
            changes.append(MetreChange(since + round(bars) * before.bar_beats, metre))
    (_, first), *later = changes
    if later and later[0].time_beats <= first.bar_beats and later[0].time_beats < later[0].metre.bar_beats:
        first = later[0].metre
    return first, tuple(later)


def _opening(stated: dict[float, Metre]) -> Metre:
    """Take the first signature out if it is at the start. Without one, a file is in 4/4."""
    first = next(iter(stated), 0.0)
    return stated.pop(first, Metre()) if first < 0.1 else Metre()


def keys(tracks: list[list[Event]], beats_at: BeatsAt) -> tuple[KeyChange, ...]:
    """Tracks differ where an instrument transposes or has no pitch, so the keys that most agree on hold."""
    pitched = [track for track in tracks if not any(event.status == _DRUM_NOTE for event in track)]
    stated = Counter(found for track in pitched if (found := _keys(track))) or Counter(
        filter(None, map(_keys, tracks))
    )
    chosen = max(stated, key=stated.__getitem__, default=())
    return tuple(KeyChange(beats_at(tick), key) for tick, key in chosen)


def _keys(track: list[Event]) -> tuple[tuple[int, Key], ...]:
    stated = {
        tick: Key(fifths, bool(data[1]))
        for tick, data in _of_kind(track, _KEY_SIGNATURE)
        if len(data) > 1 and abs(fifths := int.from_bytes(data[:1], signed=True)) <= 7 and data[1] <= 1
    }
    before = [None, *stated.values()]
    return tuple(item for item, earlier in zip(stated.items(), before, strict=False) if item[1] != earlier)


def texts(events: list[Event], kind: int) -> list[tuple[int, str]]:
    return [(tick, _decoded(data.rstrip(b"\0"))) for tick, data in _of_kind(events, kind)]


def first_text(track: list[Event], kind: int) -> str:
    return next((text for _, text in texts(track, kind)), "")


def instruments(tracks: list[list[Event]]) -> tuple[str, ...]:
    names = tuple(first_text(track, INSTRUMENT) for track in tracks)
    return names if any(names) else ()


def syllables(tracks: list[list[Event]]) -> list[list[tuple[int, str]]]:
    """Each track's lyrics. A karaoke file has them as plain text, among headings that begin with @."""
    lyrics = [texts(track, LYRIC) for track in tracks]
    plain = [texts(track, TEXT) for track in tracks]
    if any(lyrics) or not any(text.startswith("@K") for track in plain for _, text in track):
        return lyrics
    return [[(tick, text) for tick, text in track if tick and not text.startswith("@")] for track in plain]


def _decoded(raw: bytes) -> str:
    """MIDI names no encoding. UTF-8 and Japanese kana are plain to see, and all else is Latin-1."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        japanese = raw.decode("cp932", errors="replace")
        return japanese if _KANA.search(japanese) and "\ufffd" not in japanese else raw.decode("latin-1")
