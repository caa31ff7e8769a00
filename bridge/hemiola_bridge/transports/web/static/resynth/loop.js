// Loops as values: every edit gives a new one. A step's `unit` is a sound's number, or null for silence.

/** @import { Loop, Step } from "../wire.js" */

const RATE = 44_100;
const STEPS_IN_VIEW = 64;

/** @type {(bars: number, tempo: number) => Loop} */
export function blankLoop(bars, tempo) {
  const duration = 15 / tempo,
    count = 16 * bars;
  const steps = Array.from({ length: count }, (_, number) => ({
    time: number * duration,
    duration,
    unit: null,
  }));
  return { rate: RATE, frames: Math.round(count * duration * RATE), tempo, steps };
}

/** @type {(loop: Loop, numbers: Iterable<number>, change: (step: Step) => Partial<Step>) => Loop} */
export const edited = (loop, numbers, change) => {
  const chosen = new Set(numbers);
  return {
    ...loop,
    steps: loop.steps.map((step, number) => (chosen.has(number) ? { ...step, ...change(step) } : step)),
  };
};

/**
 * A placed sound plays alone at the step's level, and is pinned so that a rebuild keeps it.
 * @type {(loop: Loop, numbers: number[], unit: number | null) => Loop}
 */
export const placed = (loop, numbers, unit) =>
  edited(loop, numbers, ({ level_db: level, layer }) => ({
    unit,
    layer: null,
    pinned: unit !== null,
    level_db: level == null ? null : Math.max(level, layer?.level_db ?? level),
  }));

/** @type {(loop: Loop, unit: number) => number[]} */
export const stepsPlaying = (loop, unit) =>
  loop.steps.flatMap((step, number) => (step.unit === unit ? [number] : []));

/** @type {(loop?: Loop) => [step: number, unit: number][]} */
export const pins = (loop) =>
  (loop?.steps ?? []).flatMap(({ pinned, unit }, number) =>
    pinned && unit !== null ? [[number, unit]] : [],
  );

/** @type {(loop?: Loop) => number[]} */
export const unitsOf = (loop) =>
  (loop?.steps ?? []).flatMap(({ unit, layer }) => [unit, layer?.unit]).filter((unit) => unit != null);

/**
 * `numbers` maps each old unit to its new number, or to null if it has gone.
 * @type {(loop: Loop, numbers: Map<number, number | null>) => Loop}
 */
export const renumbered = (loop, numbers) =>
  edited(loop, loop.steps.keys(), ({ unit, layer }) => ({
    unit: numbers.get(unit) ?? null,
    layer: layer && numbers.get(layer.unit) != null ? { ...layer, unit: numbers.get(layer.unit) } : null,
  }));

/** @type {(loop: Loop, seconds: number) => number} */
export function stepAt({ steps }, seconds) {
  let low = 0,
    high = steps.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (steps[middle].time <= seconds) low = middle + 1;
    else high = middle;
  }
  return Math.max(0, low - 1);
}

/**
 * A long loop is shown a page at a time: the one that holds the selected step.
 * @type {(loop: Loop, selected: number) => number[]}
 */
export function stepsInView(loop, selected) {
  const first = selected - (selected % STEPS_IN_VIEW);
  return Array.from(
    { length: Math.min(STEPS_IN_VIEW, loop.steps.length - first) },
    (_, index) => first + index,
  );
}
