"""Quantised songs with several tracks, metres, keys and tempi, for property tests."""

from hypothesis import strategies as st

from hemiola.clip import (
    PROGRAM_CHANGE,
    Clip,
    Control,
    Key,
    KeyChange,
    Lyric,
    Marker,
    Metre,
    MetreChange,
    Note,
    TempoChange,
)

METRES = [Metre.parse(text) for text in ("4/4", "3/4", "2/4", "2/2", "6/8", "7/8", "5/4", "12/8", "5/16")]
# Name, program, channel and the pitches to choose from.
PLAYERS = [
    ("Voice", 53, 0, range(60, 77)),
    ("Keys <1> & 2", 4, 1, range(36, 90)),
    ("Guitar", 25, 2, range(40, 76)),
    ("Bass", 33, 3, range(28, 52)),
    ("ヴィオラ", 41, 4, range(48, 80)),
    ("Drums", 0, 9, (36, 38, 42, 44, 46, 49, 51, 45, 70)),
]
KEYS = st.builds(Key, st.integers(-7, 7), st.booleans())
WORDS = st.sampled_from(["la", "Hel-", "lo", "größ", "愛", "<b>&"])


def changed(values):
    return [value for before, value in zip([None, *values], values, strict=False) if value != before]


@st.composite
def songs(draw):
    """Each section lasts two bars or more, so that none is a pickup."""
    metres = changed(draw(st.lists(st.sampled_from(METRES), min_size=1, max_size=4)))
    lines, changes = [0.0], []
    for metre in metres:
        changes.append(MetreChange(lines[-1], metre))
        for _ in range(draw(st.integers(2, 3))):
            lines.append(lines[-1] + metre.bar_beats)
    end, later = lines.pop(), st.lists(st.sampled_from(lines[1:]), unique=True, max_size=3).map(sorted)
    keys = changed(draw(st.lists(KEYS, min_size=1, max_size=4)))
    tempi = changed(draw(st.lists(st.sampled_from([60, 75, 100, 120, 150, 200]), min_size=1, max_size=4)))
    players = draw(st.lists(st.sampled_from(PLAYERS), min_size=2, max_size=4, unique_by=lambda row: row[0]))
    notes, controls = [], []
    for track, (_, program, channel, pitches) in enumerate(players):
        cells = st.tuples(st.integers(0, int(4 * end) - 1), st.sampled_from(pitches))
        struck = sorted(
            {*draw(st.lists(cells, max_size=25)), (0, pitches[0]), (int(4 * lines[-1]), pitches[1])}
        )
        for step, pitch in struck:
            room = (
                min((later for later, key in struck if key == pitch and later > step), default=4 * end) - step
            )
            length = min(draw(st.sampled_from([1, 2, 4, 6])), room) / 4
            notes.append(
                Note(pitch, step / 4, length, draw(st.integers(1, 127)), track=track, channel=channel)
            )
        controls.append(Control(0.0, PROGRAM_CHANGE, program, track, channel))
    singer = next(track for track, player in enumerate(players) if player[0] != "Drums")
    sung = sorted({note.start_beats for note in notes if note.track == singer})[: draw(st.integers(0, 6))]
    return Clip(
        tuple(sorted(notes, key=lambda note: (note.start_beats, note.pitch))),
        tempo_bpm=tempi[0],
        metre=metres[0],
        name="Song",
        controls=tuple(controls),
        tempo_changes=tuple(map(TempoChange, draw(later), tempi[1:])),
        track_names=tuple(player[0] for player in players),
        metre_changes=tuple(changes[1:]),
        keys=tuple(map(KeyChange, [0.0, *draw(later)], keys)),
        lyrics=tuple(Lyric(beats, draw(WORDS), singer) for beats in sung),
        markers=tuple(Marker(beats, draw(WORDS)) for beats in draw(later)),
    )


def events(clip):
    """All that a song states, in a form that can be compared."""
    return {
        "notes": sorted(
            (n.track, n.channel, n.pitch, round(n.start_beats, 4), round(n.duration_beats, 4), n.velocity)
            for n in clip.notes
        ),
        "tempi": [
            (round(beats, 4), round(bpm, 2)) for beats, bpm in ((0, clip.tempo_bpm), *clip.tempo_changes)
        ],
        "controls": sorted(clip.controls),
        **{
            name: getattr(clip, name)
            for name in ("metre", "metre_changes", "keys", "lyrics", "markers", "track_names", "instruments")
        },
    }
