"""Which drum each sound is, from its name, its key and how it is played.

For each key map, a sound's role is weighed as P(role | playing) P(key | role, map), and the map that explains
all the sounds best is taken. A name settles a role, and so votes for maps. Sounds that the map leaves open
are then given roles together, since a kit seldom has two kicks or three closed hi-hats.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from hemiola.arrays import Floats, Ints
from hemiola.drums.grid import Grid
from hemiola.drums.key_maps import KEY_MAPS, KeyMap
from hemiola.drums.lanes import ROLES
from hemiola.drums.network import predict

_NAMES = list(ROLES)
_DOUBT = 0.15  # of the playing's verdict, that is spread over all roles: any drum can play any rhythm
# Sounds that keep to no map lie side by side. If they do not, they might lie over so many times their range.
_PACKED_SHARE, _SCATTER, _LEAST_STRAY_KEYS = 0.55, 3, 8
# Racks of any layout seldom put anything else on these keys.
_RESERVED_KEYS = {36: ("kick", 0.02), 42: ("hat_closed", 0.4)}
_REPEAT_NATS = {"kick": 2.5, "hat_pedal": 2.5, "percussion": 0.3, "tom_low": 0.5, "tom_high": 0.5}
_USUAL_REPEAT_NATS = 1.2  # against each further sound in one role
_USUAL_KEY_WEIGHT = 2.0  # against each other key of its role
# Where no map says otherwise, a producer's kit is likelier to hold these than a drummer's is.
_STRAY_WEIGHTS = {"hat_closed": 2.0, "hat_open": 1.2, "ride": 0.2, "hat_pedal": 0.15, "clap": 0.3}
_LOWEST_KICK_WEIGHT = 4.0  # kits are laid out from the kick up
_CHANNEL_10_NATS = 1.5  # for General MIDI


def playing_features(velocities: Floats, grid: Grid) -> Floats:
    """How each row of (sounds, steps) is played, alone and against the others, shaped (sounds, features)."""
    hits = (velocities > 0).astype(float)
    counts = hits.sum(axis=1)
    own = hits / np.maximum(counts, 1)[:, None]
    kind, phase = grid.positions(4)
    places = np.eye(16)[4 * kind + phase]
    filled = hits @ places / np.maximum(places.sum(axis=0), 1)
    order = np.argsort(-counts, kind="stable")
    rival = hits[np.where(np.arange(len(hits)) == order[0], order[min(1, len(hits) - 1)], order[0])]
    rival = rival * (len(hits) > 1)
    others = hits.sum(axis=0) - hits
    pulse, mean = grid.pulse_steps, (own * velocities).sum(axis=1)
    beside = [np.roll(rival, lag, axis=1) for lag in (-2, -1, 1, 2)]
    meetings = [
        *(np.roll(hits, lag, axis=1) for lag in (1, 2, 3, pulse, 2 * pulse)),
        others == 0,
        others > 1,
        rival,
        *((1 - rival) * each for each in beside),
        (1 - rival) * beside[0] * beside[3],
        np.abs(velocities - mean[:, None]) / 30,
    ]
    return np.column_stack(
        [
            filled,
            own @ places,
            np.minimum(others, 1) @ places / np.maximum(places.sum(axis=0), 1),
            *((own * each).sum(axis=1) for each in meetings),
            np.sqrt(hits.mean(axis=1)),
            np.sqrt(rival.mean(axis=1)),
            counts / max(counts.max(), 1),
            np.full(len(hits), 1 / len(hits)),
            (mean - velocities.sum() / max(counts.sum(), 1)) / 40,
        ]
    )


def identify(
    velocities: Floats, grid: Grid, keys: Sequence[int | None], named: Sequence[str | None], *, standard: bool
) -> tuple[list[str], KeyMap]:
    """The role of each row of (sounds, steps), and the kit's map.

    A key is None where it says nothing, as on a sampler's own track. `named` holds the roles that names
    state, and `standard` is whether the kit is on General MIDI's drum channel.
    """
    odds = np.exp(predict("roles", playing_features(velocities, grid)))
    chances = odds / odds.sum(axis=1, keepdims=True)
    doubted = (1 - _DOUBT) * chances + _DOUBT / len(ROLES)
    for row, role in enumerate(named):
        if role:
            doubted[row] = np.equal(_NAMES, role)
    pitches = np.array([-1 if key is None else key for key in keys])
    keyed = (pitches >= 0)[:, None]
    mapped = _key_chances()[:, pitches] * keyed  # (maps, sounds, roles)
    strays = np.array([each.strays for each in KEY_MAPS])[:, None, None]
    by_key = np.where(keyed, (1 - strays) * mapped + strays * _stray_chances(pitches), 1)
    nats = np.log((doubted * by_key).sum(axis=2)).sum(axis=1) + np.log([each.share for each in KEY_MAPS])
    nats[0] += _CHANNEL_10_NATS * standard
    best = int(nats.round(6).argmax())
    believed = mapped[best].any(axis=1) & (
        KEY_MAPS[best].strays < 0.5
    )  # a maker's map, for each key that it has
    settled = [
        role or (_NAMES[row.argmax()] if sure else None)
        for role, row, sure in zip(named, mapped[best], believed, strict=True)
    ]
    weights = np.array([_STRAY_WEIGHTS.get(role, 1.0) for role in ROLES]) * by_key[best]
    if keyed.sum() > 1:
        weights[pitches == pitches[pitches >= 0].min(), _NAMES.index("kick")] *= _LOWEST_KICK_WEIGHT
    return _assigned(np.log((chances + _DOUBT / 50) * weights), settled), KEY_MAPS[best]


def _stray_chances(pitches: Ints) -> Floats:
    """P(key | role) for sounds that keep to no map, shaped (sounds, roles). A pitch of -1 is no key."""
    played = np.unique(pitches[pitches >= 0])
    span = np.ptp(played) + 1 if len(played) else 1
    packed = len(played) >= max(_PACKED_SHARE * span, 3)
    chances = np.full(
        (len(pitches), len(ROLES)), 1 / (max(span, _LEAST_STRAY_KEYS) * (1 if packed else _SCATTER))
    )
    for key, (usual, weight) in _RESERVED_KEYS.items():
        chances[pitches == key] *= np.where(np.equal(_NAMES, usual), 1, weight)
    return chances


def _assigned(nats: Floats, settled: Sequence[str | None]) -> list[str]:
    """Roles for the sounds that are not `settled`, the surest first. Each repeat of a role costs more."""
    roles, nats = list(settled), nats - np.logaddexp.reduce(nats, axis=1, keepdims=True)
    repeat_nats = np.array([_REPEAT_NATS.get(role, _USUAL_REPEAT_NATS) for role in ROLES])
    while rows := [row for row, role in enumerate(roles) if not role]:
        left = nats[rows] - repeat_nats * [roles.count(role) for role in ROLES]
        row, role = divmod(int(left.round(6).argmax()), len(ROLES))
        roles[rows[row]] = _NAMES[role]
    return [role or "" for role in roles]


@cache
def _key_chances() -> Floats:
    """P(key | role, map), shaped (maps, 128, roles)."""
    table = np.zeros((len(KEY_MAPS), 128, len(ROLES)))
    for chances, key_map in zip(table, KEY_MAPS, strict=True):
        for role, pitches in key_map.keys.items():
            chances[list(pitches), _NAMES.index(role)] = 1
            chances[list(pitches[:1]), _NAMES.index(role)] = _USUAL_KEY_WEIGHT
    return np.asarray(table / np.maximum(table.sum(axis=1, keepdims=True), 1))
