"""Exciting a model: one strike, a clip of notes, or any audio."""

import math
from collections import defaultdict

import numpy as np

from hemiola.arrays import Floats
from hemiola.clip import Clip
from hemiola.errors import HemiolaError
from hemiola.limits import MAX_AUDIO_SAMPLES
from hemiola.modal.bank import Bank, bank_at_rest, run_bank
from hemiola.modal.masking import b_weighting
from hemiola.modal.model import Model
from hemiola.modal.options import PlayOptions
from hemiola.progress import Progress, silent
from hemiola.sound import Sound

HIGHEST_SHARE = 0.48  # of the sample rate; modes above it are left out
_SOFT_HZ, _HARD_HZ = 300.0, 20_000.0  # the corner of a mallet's spectrum, at hardness 0 and 1
_LONGEST_TAIL_SECONDS, _FADE_SECONDS, _NOISE_SECONDS = 30.0, 0.01, 1.0
_TAIL_LEVEL = 10 ** (-70 / 20)  # of the strongest gain, at which a mode has died away
_CEILING = 0.98  # of full scale
_STEP_FRAMES = 2**18  # between reports of progress


def strike(model: Model, options: PlayOptions | None = None) -> Sound:
    """One mono strike, or a second of noise. An impulse gives the model's own equation, unless that clips."""
    options = options or PlayOptions()
    force = _force(model, options, 1.0, _NOISE_SECONDS, np.random.default_rng(options.seed))
    out = _output_buffer(model, options, len(force) / options.rate, options.rate, 1)
    run_bank(_bank(model, options, options.rate), force, out[0])
    return _faded_and_limited(out, options.rate)


def play(
    model: Model, clip: Clip, options: PlayOptions | None = None, *, progress: Progress = silent
) -> Sound:
    """A mono render with one object for each pitch. Velocity sets the level and the mallet's hardness.

    Objects ring on after their notes, and noise lasts as long as the note. A pickup adds whole bars.
    """
    options = options or PlayOptions()
    notes = sorted((n for n in clip.notes if n.velocity and not n.mute), key=lambda note: note.start_beats)
    if not notes:
        raise HemiolaError("The clip has no notes that sound, so play or draw some first.")
    bar = clip.metre.bar_beats
    zero = clip.seconds_at(bar * min(0, math.floor(notes[0].start_beats / bar)))
    end = clip.seconds_at(max(note.end_beats for note in notes)) - zero
    out = _output_buffer(model, options, end, options.rate, 1)
    root = _pitch(model) if options.root is None else options.root
    random, by_pitch, done = np.random.default_rng(options.seed), defaultdict(list), 0
    for note in notes:
        by_pitch[note.pitch].append(note)
    for pitch, struck in by_pitch.items():
        bank = _bank(model, options, options.rate, pitch - root)
        starts = [round((clip.seconds_at(note.start_beats) - zero) * options.rate) for note in struck]
        carried_force = np.zeros(0)
        for note, start, stop in zip(struck, starts, [*starts[1:], out.shape[1]], strict=True):
            progress((done := done + 1) / len(notes), "playing notes")
            seconds = clip.seconds_at(note.end_beats) - clip.seconds_at(note.start_beats)
            force = _force(model, options, note.velocity / 127, min(seconds, out.size / options.rate), random)
            force = np.pad(force, (0, max(0, len(carried_force) - len(force))))
            force[: len(carried_force)] += carried_force
            run_bank(bank, force, out[0, start:stop])
            carried_force = force[stop - start :]
    return _faded_and_limited(out, options.rate)


def resonate(
    model: Model, sound: Sound, options: PlayOptions | None = None, *, progress: Progress = silent
) -> Sound:
    """Each channel of a sound through the resonators, brought back to the sound's own energy."""
    options = options or PlayOptions()
    out = _output_buffer(model, options, sound.seconds, sound.rate, sound.channels)
    dry = np.nan_to_num(sound.samples[: out.shape[1]].T, posinf=0, neginf=0)
    for channel, wet in enumerate(out):
        bank = _bank(model, options, sound.rate)
        for start in range(0, len(wet), _STEP_FRAMES):
            progress((channel + start / len(wet)) / len(out), "resonating")
            step = slice(start, start + _STEP_FRAMES)
            run_bank(bank, dry[channel, step].astype(np.float64), wet[step])
    if level := np.linalg.norm(out):
        out *= options.mix * np.linalg.norm(dry) / level
    out[:, : dry.shape[1]] += (1 - options.mix) * dry
    return _faded_and_limited(out, sound.rate)


def _pitch(model: Model) -> float:
    """The MIDI pitch of the mode that is loudest over the first half second."""
    energies = model.gains**2 * -np.expm1(-model.dampings) / model.dampings
    return 69 + 12 * math.log2(
        model.frequencies_hz[np.argmax(energies * b_weighting(model.frequencies_hz))] / 440
    )


def _bank(model: Model, options: PlayOptions, rate: int, semitones: float = 0.0) -> Bank:
    hertz = model.frequencies_hz * 2 ** ((options.transpose + semitones) / 12)
    poles = np.exp((2j * np.pi * hertz - model.dampings / options.decay) / rate)
    playable = hertz < HIGHEST_SHARE * rate
    return bank_at_rest(poles[playable], model.gains[playable])


def _force(
    model: Model, options: PlayOptions, strength: float, seconds: float, random: np.random.Generator
) -> Floats:
    """The excitation of one note, shaped (frames,), for a `strength` from 0 to 1."""
    if options.excite == "impulse":
        return np.array([strength**2])
    # A critically damped contact: its spectrum falls smoothly, without the nulls that would mute a mode.
    corner = 2 * np.pi * _SOFT_HZ * (_HARD_HZ / _SOFT_HZ) ** (options.hardness * (0.5 + 0.5 * strength))
    time = corner / options.rate * np.arange(1, math.ceil(14 * options.rate / corner) + 1)
    contact: Floats = time * np.exp(-time)
    contact *= strength**2 / contact.sum()
    if options.excite == "mallet":
        return contact
    # Scaled so that held noise settles near a strike's loudness, however long the object rings.
    damping = np.average(model.dampings, weights=model.gains**2) / options.decay
    noise = random.standard_normal(max(1, round(seconds * options.rate)))
    return np.convolve(noise * 0.5 * np.sqrt(damping / options.rate), contact)


def _output_buffer(
    model: Model, options: PlayOptions, excited_seconds: float, rate: int, channels: int
) -> Floats:
    """Silence shaped (channels, frames), long enough for the excitation and the ringing after it."""
    above_silence = np.maximum(model.gains / (_TAIL_LEVEL * model.gains.max()), 1)
    tail = min(float((np.log(above_silence) / model.dampings).max()) * options.decay, _LONGEST_TAIL_SECONDS)
    frames = max(1, round((options.seconds or excited_seconds + tail + _FADE_SECONDS) * rate))
    if frames * channels > MAX_AUDIO_SAMPLES:
        minutes = MAX_AUDIO_SAMPLES / channels / rate / 60
        raise HemiolaError(f"The result would be too long: the limit is {minutes:.0f} minutes.")
    return np.zeros((channels, frames))


def _faded_and_limited(out: Floats, rate: int) -> Sound:
    fade = min(round(_FADE_SECONDS * rate), out.shape[1] // 2)
    out[:, out.shape[1] - fade :] *= np.linspace(1, 0, fade)
    out *= _CEILING / max(_CEILING, out.max(), -out.min())
    return Sound(out.T.astype(np.float32), rate)
