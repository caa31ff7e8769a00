"""The controls and the source's own habits, turned into a problem for the search."""

import numpy as np

from hemiola.arrays import Flags, Floats
from hemiola.drums.board import (
    CLASHES,
    CONTRASTS,
    HITS,
    ON_PULSE,
    RESTS,
    STACKS,
    SYNCOPATION,
    TRAIT_COUNT,
    Problem,
    new_board,
    style_gains,
)
from hemiola.drums.grid import Cells
from hemiola.drums.lanes import ROLES, lane_values, select
from hemiola.drums.measures import pulse_table
from hemiola.drums.options import DrumOptions
from hemiola.drums.pattern import Pattern, muted_cells, ornaments
from hemiola.drums.prior import Model, setting_of

# Nats for a squared miss, over the budget, in (one lane, the whole kit). These keep the source's character.
_HABITS = {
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
# The same for the thesis's two goals, when left at the source's value and when asked to move.
_STIFFNESS = {HITS: (2.0, 12.0), SYNCOPATION: (0.04, 0.3)}
_CLASH_NATS = 40.0
_ANCHOR_NATS = 30.0
_ADDED_LANE_NATS = 1.5
_QUIRK_SHARE = 0.7
_WEIGHT_NATS = 2.5
_WNBD_PER_CHANGE = 2.5  # near the most that a change of one cell can add or remove, on average


def lane_weights(pattern: Pattern, options: DrumOptions) -> Floats:
    given = lane_values("lane_weights", options.lane_weights, pattern.lanes, low=0.1, high=10)
    return np.array([given.get(row, 1.0) for row in range(len(pattern.lanes))])


def unlocked(pattern: Pattern, options: DrumOptions) -> Flags:
    """The cells outside locked lanes that hold no muted note."""
    free = ~muted_cells(pattern)
    for word in options.lock:
        free[select(word, pattern.lanes)] = False
    return free


def pose(
    pattern: Pattern, options: DrumOptions, model: Model, budget: int, *, fill_steps: int = 0
) -> Problem:
    """The search for a pattern `budget` away from this one."""
    pulse = pattern.grid.pulse_steps
    rivals, hands = _limbs(pattern)
    pull = np.zeros(pattern.cells.shape) - _WEIGHT_NATS * np.log(lane_weights(pattern, options))[:, None]
    if not fill_steps:
        pull[~pattern.cells.any(axis=1)] += _ADDED_LANE_NATS
        # Anchors give way as the variation passes a half.
        pull -= _ANCHOR_NATS * options.style * min(1, 2 - 2 * options.variation) ** 2 * anchors(pattern)
    unset = np.zeros((len(pattern.lanes) + 1, TRAIT_COUNT))
    problem = Problem(
        origin=pattern.cells,
        free=(unlocked(pattern, options) & ~ornaments(pattern)).astype(np.uint8),
        pull=pull,
        budget=budget,
        by_swap=options.distance == "swap",
        goals=unset,
        stiffness=unset,
        urgency=0.0,
        style=options.style,
        rivals=rivals,
        hands=hands,
        bar_steps=pattern.grid.bar_steps,
        pulse_steps=pattern.grid.pulse_steps,
        lags=np.array([1, max(pulse // 2, 2), pulse, 2 * pulse, pattern.grid.bar_steps], np.int64),
        pulses=pulse_table(pattern.grid),
        setting=setting_of(pattern, fill_steps=fill_steps),
        network=model.network,
    )
    # What the model would never play is the source's own character, and no mistake to be tidied away.
    pull -= (not fill_steps) * _QUIRK_SHARE * np.maximum(style_gains(problem, new_board(problem)), 0)
    return _aimed(problem, pattern, options)


def _aimed(problem: Problem, pattern: Pattern, options: DrumOptions) -> Problem:
    """Set the goals, which are the source's own traits moved by the controls, and how firmly each holds."""
    goals = new_board(problem).traits
    hits = np.maximum(goals[:, HITS], 1)
    stiffness = np.zeros_like(goals)
    controls = {
        HITS: lane_values("lane_density", options.lane_density, pattern.lanes, low=-1, high=1),
        SYNCOPATION: lane_values("lane_syncopation", options.lane_syncopation, pattern.lanes, low=-1, high=1),
    }
    overall = {HITS: options.density, SYNCOPATION: options.syncopation}
    asked = max(abs(value) for trait in overall for value in (overall[trait], *controls[trait].values()))
    urgency = min(1.0, 2 * asked)
    for trait, (in_lane, in_kit) in _HABITS.items():
        stiffness[:, trait] = np.append(np.full(len(pattern.lanes), in_lane), in_kit)
    # The more strictly the source repeats, the more a break would stand out.
    stiffness[:, CONTRASTS:CLASHES] /= 0.15 + goals[:, CONTRASTS:CLASHES] / hits[:, None]
    stiffness *= options.style * (1 - 0.9 * urgency)  # habits yield to the controls
    for trait, by_lane in controls.items():
        usual, firm = _STIFFNESS[trait]
        stiffness[-1, trait] = firm if overall[trait] else usual
        goals[-1, trait] += overall[trait] * _reach(trait, problem.budget)
        for row, value in by_lane.items():
            changes = min(problem.budget / len(by_lane), max(hits[row], 2))
            stiffness[row, trait] = firm * problem.budget / max(changes, 1)
            goals[[row, -1], trait] += value * _reach(trait, changes)
    goals[:, SYNCOPATION] /= hits
    stiffness /= max(problem.budget, 1)
    stiffness[-1, CLASHES] = _CLASH_NATS * options.style
    return problem._replace(goals=goals, stiffness=stiffness, urgency=urgency)


def _reach(trait: int, changes: float) -> float:
    return changes * (_WNBD_PER_CHANGE if trait == SYNCOPATION else 1)


def anchors(pattern: Pattern) -> Flags:
    """The hits that make a groove what it is: the first kick, four on the floor, and the backbeat."""
    pulse, phase = pattern.grid.places()
    on_pulse, hits = phase == 0, pattern.cells > 0
    found = np.zeros_like(hits)
    kicks, snares = pattern.of_family("kick"), pattern.of_family("snare")
    steady = hits[kicks][:, on_pulse].any(axis=0).mean() >= 0.85
    found[kicks] = on_pulse if steady else np.arange(len(phase)) == 0
    accented = pattern.velocities[snares] >= 0.7 * pattern.velocities[snares].max(axis=1, keepdims=True)
    accented &= hits[snares]
    for backbeats in (on_pulse & (pulse % 2 == 1), on_pulse & (pulse == 2)):  # the second is half time
        if backbeats.any() and accented[:, backbeats].any(axis=0).mean() >= 0.5:
            found[snares] = accented & backbeats
            break
    return found & hits


def _limbs(pattern: Pattern) -> tuple[Cells, int]:
    """Two hands, and one stroke at a time on a drum, unless the source makes a habit of layering."""
    by_hand = np.array([ROLES[lane.role].by_hand for lane in pattern.lanes])
    drums = np.array([_drum(lane.role, lane.pitch) for lane in pattern.lanes])
    cells = pattern.cells.astype(float)
    together, hits = cells @ cells.T, cells.sum(axis=1)
    layered = together > np.maximum(0.5 * np.minimum.outer(hits, hits), 1)
    rivals = ((drums[:, None] == drums) & ~layered).astype(np.uint8)
    np.fill_diagonal(rivals, by_hand)
    hands_used = np.sort(cells[by_hand].sum(axis=0))
    return rivals, max(2, int(hands_used[int(0.9 * len(hands_used))]))


def _drum(role: str, pitch: int) -> str:
    if role in ("tom_low", "tom_high", "crash", "percussion"):
        return str(pitch)
    return {"hat_open": "hat_closed", "rim": "snare"}.get(role, role)
