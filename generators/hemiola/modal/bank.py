"""The resonators. Each is one complex pole, which stays exact at low frequencies and long decays."""

from typing import NamedTuple

import numpy as np

from hemiola.arrays import Complexes, Floats
from hemiola.compiled import kernel

_LANES = 4  # running sums, so that no addition waits for the one before
_BLOCK_FRAMES = 256
_SILENT = 1e-15


class Bank(NamedTuple):
    """Poles, input gains and state, in real and imaginary parts. The output is the imaginary state."""

    pole_real: Floats
    pole_imag: Floats
    gain_real: Floats
    gain_imag: Floats
    real: Floats
    imag: Floats


def bank_at_rest(poles: Complexes, gains: Complexes | Floats) -> Bank:
    parts = (poles.real, poles.imag, gains.real, gains.imag, np.zeros(len(poles)), np.zeros(len(poles)))
    return Bank(*(np.pad(part, (0, -len(poles) % _LANES)) for part in parts))


@kernel
def ring(bank: Bank, force: Floats, out: Floats) -> None:
    """Add the response to `out` and keep the state. The force is zero beyond its end."""
    for start in range(0, len(out), _BLOCK_FRAMES):
        if _settle(bank) and start >= len(force):
            return
        _ring_block(bank, force[start : start + _BLOCK_FRAMES], out[start : start + _BLOCK_FRAMES])


@kernel
def _settle(bank: Bank) -> bool:
    """Stop the modes that have died away, before they become slow denormal numbers. True if all have."""
    at_rest = True
    for mode in range(len(bank.real)):
        if abs(bank.real[mode]) + abs(bank.imag[mode]) < _SILENT:
            bank.real[mode] = bank.imag[mode] = 0.0
        else:
            at_rest = False
    return at_rest


@kernel
def _ring_block(bank: Bank, force: Floats, out: Floats) -> None:
    pole_real, pole_imag, gain_real, gain_imag, real, imag = bank
    for frame in range(len(out)):
        push = force[frame] if frame < len(force) else 0.0
        for mode in range(len(real)):
            was_real, was_imag = real[mode], imag[mode]
            real[mode] = pole_real[mode] * was_real - pole_imag[mode] * was_imag + gain_real[mode] * push
            imag[mode] = pole_real[mode] * was_imag + pole_imag[mode] * was_real + gain_imag[mode] * push
        first = second = third = fourth = 0.0
        for group in range(len(imag) // _LANES):
            first += imag[_LANES * group]
            second += imag[_LANES * group + 1]
            third += imag[_LANES * group + 2]
            fourth += imag[_LANES * group + 3]
        out[frame] += (first + second) + (third + fourth)
