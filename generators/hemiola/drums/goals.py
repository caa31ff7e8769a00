"""From the options and the source pattern to a `Problem`."""

import numpy as np

from hemiola.arrays import Flags, Floats
from hemiola.drums.addressing import lane_values, rows_named
from hemiola.drums.figures import anchors, figures
from hemiola.drums.grid import Cells
from hemiola.drums.lanes import ROLES
from hemiola.drums.measures import pulse_table
from hemiola.drums.options import DrumOptions
from hemiola.drums.pattern import Pattern, is_programmed, muted_cells, ornaments, rolled
from hemiola.drums.state import (
    CLASHES,
    CONTRASTS,
    HITS,
    ON_PULSE,
    RESTS,
    STACKS,
    STAT_COUNT,
    SYNCOPATION,
    Problem,
    initial_state,
    style_gains,
)
from hemiola.drums.style_model import StyleModel, context_of

# Nats for a squared error, over the budget, in (one lane, the kit). They keep the source's character.
_KEEP_WEIGHTS = {
    HITS: (1.0, 0.0),
    SYNCOPATION: (0.02, 0.0),
    ON_PULSE: (1.0, 1.0),
    STACKS: (0.0, 1.0),
    RESTS: (0.0, 1.0),
    CONTRASTS + 0: (0.1, 0.1),  # at a step
    CONTRASTS + 1: (0.1, 0.1),  # at half a pulse
    CONTRASTS + 2: (0.1, 0.3),  # at a pulse
    CONTRASTS + 3: (0.1, 0.3),  # at two pulses
    CONTRASTS + 4: (0.15, 0.8),  # at a bar
}
# The same for density and syncopation, when left at the source's value and when asked to move.
_CONTROL_WEIGHTS = {HITS: (2.0, 12.0), SYNCOPATION: (0.04, 0.3)}
_CLASH_NATS = 40.0  # for a stroke that no limb is free for; all but a ban
_ANCHOR_NATS = 30.0  # for removing an anchor; all but a ban
_FIGURE_NATS = 20.0  # for removing a hit of a figure
_BLURRING_NATS = 4.0  # for a new hit among those of a clave or other such figure, or on the floor's off-beats
# What a producer would do, in nats for (adding, removing) a hit: ghost notes and open hats come easily, and
# each change to the kick is heard as a new beat.
_PRODUCER_NATS = {
    "kick": (-1.5, -1.0), "snare": (1.0, -1.0), "hat_closed": (1.0, 0.0), "hat_open": (1.5, 0.0),
}  # fmt: skip
_LOST_TIME_NATS = 3.0  # for removing a programmed cymbal hit on a pulse, and half that on an off-beat eighth
_PRODUCED_GROWTH = 0.35  # of the budget; a programmed beat that is all figures can change only by growing
_ADDED_LANE_NATS = 1.5  # for a hit in an empty lane, which the model would otherwise leave empty
_DISCOUNT_SHARE = 0.7  # of the gain from changing a cell of the source that the model finds unlikely
_WEIGHT_NATS = 2.5  # for a change in a lane, times the logarithm of the lane's weight
_STRICTEST_CONTRAST = 0.15  # unlike cells for each hit; bounds the weight of an exact repeat
_YIELDED_SHARE = 0.9  # of `_KEEP_WEIGHTS`, when a control is at full strength
_HANDS_QUANTILE = 0.9  # of the source's steps; the hands that they use are allowed, if more than two
_WNBD_PER_CHANGE = 2.5  # near the most that a change of one cell can add or remove, on average


def lane_weights(pattern: Pattern, options: DrumOptions) -> Floats:
    """The option `lane_weights` for each row, and 1 where it names none."""
    given = lane_values("lane_weights", options.lane_weights, pattern, low=0.1, high=10)
    return np.array([given.get(row, 1.0) for row in range(len(pattern.lanes))])


def unlocked(pattern: Pattern, options: DrumOptions) -> Flags:
    """The cells outside locked lanes that hold no muted note."""
    free = ~muted_cells(pattern)
    for word in options.lock:
        free[rows_named(word, pattern)] = False
    return free


def make_problem(
    pattern: Pattern, options: DrumOptions, model: StyleModel, budget: int, *, fill_steps: int = 0
) -> Problem:
    """The search for a pattern at distance `budget` from this one, whose last `fill_steps` are a fill."""
    pulse = pattern.grid.pulse_steps
    conflicts, hands = _limbs(pattern)
    bonus = np.zeros(pattern.cells.shape) - _WEIGHT_NATS * np.log(lane_weights(pattern, options))[:, None]
    if not fill_steps:
        bonus[~pattern.cells.any(axis=1)] += _ADDED_LANE_NATS
        # What defines the beat gives way as the variation passes a half.
        bonus -= options.style * min(1, 2 - 2 * options.variation) ** 2 * _identity_nats(pattern)
    unset = np.zeros((len(pattern.lanes) + 1, STAT_COUNT))
    problem = Problem(
        origin=pattern.cells,
        free=(unlocked(pattern, options) & ~ornaments(pattern) & ~rolled(pattern)).astype(np.uint8),
        bonus=bonus,
        budget=budget,
        by_swap=options.distance == "swap",
        goals=unset,
        goal_weights=unset,
        control_strength=0.0,
        style=options.style,
        conflicts=conflicts,
        hands=hands,
        bar_steps=pattern.grid.bar_steps,
        pulse_steps=pattern.grid.pulse_steps,
        lags=np.array([1, max(pulse // 2, 2), pulse, 2 * pulse, pattern.grid.bar_steps], np.int64),
        pulses=pulse_table(pattern.grid),
        context=context_of(pattern, fill_steps=fill_steps),
        network=model.network,
    )
    # What the model would never play is the source's own character, and no mistake to be tidied away.
    bonus -= (not fill_steps) * _DISCOUNT_SHARE * np.maximum(style_gains(problem, initial_state(problem)), 0)
    problem = _with_goals(problem, pattern, options)
    if is_programmed(pattern) and not fill_steps:
        bonus += options.style * (1 - problem.control_strength) * _producer_nats(pattern)
    return problem


def _identity_nats(pattern: Pattern) -> Floats:
    """The cost of changing each cell, for what that does to the anchors and figures."""
    strengths, fixed = figures(pattern), anchors(pattern)
    crisp = np.array([lane.role in ("rim", "clap", "percussion", "crash") for lane in pattern.lanes])
    on_the_floor = pattern.of_family("kick") & (fixed.sum(axis=1) > len(pattern.grid.bar_starts))
    blurring = ((crisp | on_the_floor) * strengths.max(axis=1))[:, None] * (pattern.cells == 0)
    return np.asarray(np.maximum(_ANCHOR_NATS * fixed, _FIGURE_NATS * strengths) + _BLURRING_NATS * blurring)


def _producer_nats(pattern: Pattern) -> Floats:
    """The reward for changing each cell of a programmed beat."""
    adding, removing = np.array([_PRODUCER_NATS.get(lane.role, (0, 0)) for lane in pattern.lanes]).T[
        ..., None
    ]
    in_time = np.take((1, 0, 0.5, 0), pattern.grid.positions(4)[1])
    removing = removing - _LOST_TIME_NATS * np.outer(pattern.of_family("time"), in_time)
    return np.asarray(np.where(pattern.cells, removing, adding))


def _with_goals(problem: Problem, pattern: Pattern, options: DrumOptions) -> Problem:
    """The problem with its goals, which are the source's statistics moved by the controls, and weights."""
    goals = initial_state(problem).stats
    hits = np.maximum(goals[:, HITS], 1)
    goal_weights = np.zeros_like(goals)
    controls = {
        HITS: lane_values("lane_density", options.lane_density, pattern, low=-1, high=1),
        SYNCOPATION: lane_values("lane_syncopation", options.lane_syncopation, pattern, low=-1, high=1),
    }
    overall = {HITS: options.density, SYNCOPATION: options.syncopation}
    asked = max(abs(value) for stat in overall for value in (overall[stat], *controls[stat].values()))
    control_strength = min(1.0, 2 * asked)
    for stat, (in_lane, in_kit) in _KEEP_WEIGHTS.items():
        goal_weights[:, stat] = np.append(np.full(len(pattern.lanes), in_lane), in_kit)
    # The more strictly the source repeats, the more a break would stand out.
    goal_weights[:, CONTRASTS:CLASHES] /= _STRICTEST_CONTRAST + goals[:, CONTRASTS:CLASHES] / hits[:, None]
    goal_weights *= options.style * (1 - _YIELDED_SHARE * control_strength)
    for stat, by_lane in controls.items():
        usual, firm = _CONTROL_WEIGHTS[stat]
        goal_weights[-1, stat] = (
            firm if overall[stat] or (stat == SYNCOPATION and is_programmed(pattern)) else usual
        )
        goals[-1, stat] += overall[stat] * _most_change(stat, problem.budget)
        if not by_lane:
            goals[-1, stat] += _growth(pattern, options.style, overall[stat]) * _most_change(
                stat, problem.budget
            )
        for row, value in by_lane.items():
            changes = min(problem.budget / len(by_lane), max(hits[row], 2))
            goal_weights[row, stat] = firm * problem.budget / max(changes, 1)
            goals[[row, -1], stat] += value * _most_change(stat, changes)
    goals[:, SYNCOPATION] /= hits
    goal_weights /= max(problem.budget, 1)
    goal_weights[-1, CLASHES] = _CLASH_NATS * options.style
    return problem._replace(goals=goals, goal_weights=goal_weights, control_strength=control_strength)


def _growth(pattern: Pattern, style: float, control: float) -> float:
    """How far a programmed beat moves as if a control were turned up. It fades as that is really turned."""
    if not is_programmed(pattern):
        return 0.0
    held = min(1.0, 2 * float(figures(pattern).sum()) / len(pattern.hits))
    return _PRODUCED_GROWTH * style * held * max(0.0, 1 - max(control, -4 * control))


def _most_change(stat: int, changes: float) -> float:
    """About the most that so many changed cells can move a statistic."""
    return changes * (_WNBD_PER_CHANGE if stat == SYNCOPATION else 1)


def _limbs(pattern: Pattern) -> tuple[Cells, int]:
    """`Problem.conflicts` and `hands`: two hands and one stroke to a drum, unless the source plays more."""
    by_hand = np.array([ROLES[lane.role].by_hand for lane in pattern.lanes])
    drums = np.array([_drum(lane.role, row) for row, lane in enumerate(pattern.lanes)])
    cells = pattern.cells.astype(float)
    together, hits = cells @ cells.T, cells.sum(axis=1)
    layered = together > np.maximum(0.5 * np.minimum.outer(hits, hits), 1)
    conflicts = ((drums[:, None] == drums) & ~layered).astype(np.uint8)
    np.fill_diagonal(conflicts, by_hand)
    hands_used = np.sort(cells[by_hand].sum(axis=0))
    return conflicts, max(2, int(hands_used[int(_HANDS_QUANTILE * len(hands_used))]))


def _drum(role: str, row: int) -> str:
    """A key shared by the lanes that are one physical drum."""
    if role in ("tom_low", "tom_high", "crash", "percussion"):
        return str(row)
    return {"hat_open": "hat_closed", "rim": "snare"}.get(role, role)
