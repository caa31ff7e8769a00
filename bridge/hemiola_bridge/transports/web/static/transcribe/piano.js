// The performance on a plain synthesised tone, with a click on the beats that were found.
import { context } from "../player.js";

/** @import { Track } from "../player.js" */
/** @import { PlayedNote, Timing } from "../wire.js" */

const AHEAD_SECONDS = 1.5; // a hidden tab's timers run only once a second
const EARLY_SECONDS = 0.06; // a note this far ahead of a loop's bar line belongs to the bar after it
const TIMER_MS = 200;

const tone = new PeriodicWave(context, { imag: [0, 1, 0.45, 0.2, 0.12, 0.05, 0.03] });

// A drum is a few cycles of the tone: low for a kick, higher for a snare, and a tick for the rest.
const drumHertz = (key) => (key === 35 || key === 36 ? 60 : key >= 37 && key <= 40 ? 200 : 5000);

function ring(out, at, { hertz, level, seconds, decaySeconds }) {
  const oscillator = new OscillatorNode(context, { frequency: hertz, periodicWave: tone });
  const envelope = new GainNode(context, { gain: 0 });
  envelope.gain.setTargetAtTime(level, at, 0.002);
  envelope.gain.setTargetAtTime(0, at + 0.01, decaySeconds);
  envelope.gain.setTargetAtTime(0, at + Math.max(seconds, 0.02), 0.04);
  oscillator.connect(envelope).connect(out);
  oscillator.start(at);
  oscillator.stop(at + seconds + 0.3);
}

/**
 * @param {PlayedNote[]} notes
 * @param {Timing} timing
 * @param {boolean} clicks
 * @param {number[] | null} turn the seconds between which a loop goes round
 * @returns {Track}
 */
export function performed(notes, { bar_seconds: bars, beat_seconds: beats }, clicks, turn) {
  const [from, to] = turn ?? [0, Infinity];
  const click = (hertz, level) => (time) => ({
    time,
    click: true,
    hertz,
    level,
    seconds: 0.03,
    decaySeconds: 0.012,
  });
  const events = [
    ...notes.map(([time, end, pitch, velocity, , drum]) => ({
      time,
      click: false,
      hertz: drum ? drumHertz(pitch) : 440 * 2 ** ((pitch - 69) / 12),
      level: 0.2 * (velocity / 127) ** 1.5,
      seconds: drum ? 0.05 : Math.min(end - time, 8),
      decaySeconds: drum ? 3 / drumHertz(pitch) : 0.7,
    })),
    ...beats.map(click(1200, 0.08)),
    ...bars.map(click(1800, 0.2)),
  ]
    .filter(({ time }) => !turn || (time >= from - EARLY_SECONDS && time < to - EARLY_SECONDS))
    .sort((one, other) => one.time - other.time);
  const timeOf = (index) =>
    turn
      ? events[index % events.length].time - from + Math.floor(index / events.length) * (to - from)
      : events[index]?.time;

  function start(offset) {
    const out = new DynamicsCompressorNode(context),
      zero = context.currentTime - offset + 0.02;
    let next = 0;
    while (timeOf(next) < offset - EARLY_SECONDS) next++;
    function schedule() {
      for (; timeOf(next) + zero < context.currentTime + AHEAD_SECONDS; next++) {
        const event = events[next % events.length];
        if (clicks || !event.click) ring(out, Math.max(0, zero + timeOf(next)), event);
      }
    }
    out.connect(context.destination);
    schedule();
    const timer = setInterval(schedule, TIMER_MS);
    return () => {
      clearInterval(timer);
      out.disconnect();
    };
  }

  return { seconds: turn ? to - from : Math.max(0, events.at(-1).time) + 1, loop: Boolean(turn), start };
}
