"""The resonators. Each is one complex pole, which stays exact at low frequencies and long decays."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Complexes, Floats
from hemiola.compiled import kernel

_PARTIAL_SUMS = 4  # so that no addition waits for the one before
_BLOCK_FRAMES = 256  # between checks for silent modes
_SILENT = 1e-15  # of full scale: -300 dB


class Bank(NamedTuple):
    """Poles, input gains and state, in real and imaginary parts. The output is the imaginary state."""

    pole_real: Floats
    pole_imag: Floats
    gain_real: Floats
    gain_imag: Floats
    real: Floats
    imag: Floats


def bank_at_rest(poles: Complexes, gains: Complexes | Floats) -> Bank:
    """A silent bank, padded with empty modes to a multiple of `_PARTIAL_SUMS`."""
    parts = (poles.real, poles.imag, gains.real, gains.imag, np.zeros(len(poles)), np.zeros(len(poles)))
    return Bank(*(np.pad(part, (0, -len(poles) % _PARTIAL_SUMS)) for part in parts))


@kernel
def run_bank(bank: Bank, force: Floats, out: Floats) -> None:
    """Add the bank's response to `force` into `out`, both shaped (frames,), and keep its state.

    The state z is one complex number for each mode. The force is zero beyond its end.

        z[n] = pole * z[n - 1] + gain * force[n],  out[n] += sum over modes of Im z[n]

    With pole = exp((2πi frequency - damping) / rate), an impulse gives equation 1 of Hoskinson et al. (2003).
    """
    for start in range(0, len(out), _BLOCK_FRAMES):
        if _flush_silent_modes(bank) and start >= len(force):
            return
        _run_block(bank, force[start : start + _BLOCK_FRAMES], out[start : start + _BLOCK_FRAMES])


@kernel
def _flush_silent_modes(bank: Bank) -> bool:
    """Stop the modes that have died away, before they become slow denormal numbers. True if all have."""
    at_rest = True
    for mode in range(len(bank.real)):
        if abs(bank.real[mode]) + abs(bank.imag[mode]) < _SILENT:
            bank.real[mode] = bank.imag[mode] = 0.0
        else:
            at_rest = False
    return at_rest


@kernel
def _run_block(bank: Bank, force: Floats, out: Floats) -> None:
    """The recurrence of `run_bank`, in real arithmetic so that the loop over modes vectorises."""
    pole_real, pole_imag, gain_real, gain_imag, real, imag = bank
    for frame in range(len(out)):
        drive = force[frame] if frame < len(force) else 0.0
        for mode in range(len(real)):
            was_real, was_imag = real[mode], imag[mode]
            real[mode] = pole_real[mode] * was_real - pole_imag[mode] * was_imag + gain_real[mode] * drive
            imag[mode] = pole_real[mode] * was_imag + pole_imag[mode] * was_real + gain_imag[mode] * drive
        first = second = third = fourth = 0.0
        for group in range(len(imag) // _PARTIAL_SUMS):
            first += imag[_PARTIAL_SUMS * group]
            second += imag[_PARTIAL_SUMS * group + 1]
            third += imag[_PARTIAL_SUMS * group + 2]
            fourth += imag[_PARTIAL_SUMS * group + 3]
        out[frame] += (first + second) + (third + fourth)
