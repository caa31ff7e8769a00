"""The controls of the wavefolder."""

from dataclasses import dataclass

from hemiola.options import Options, option

MAX_STAGES = 6


@dataclass(frozen=True, kw_only=True)
class FoldOptions(Options):
    """The drive, the circuit and the quality of the antialiasing."""

    stages: int = option(4, "folders in series", low=1, high=MAX_STAGES)
    drive: float = option(8.0, "the input's gain; full scale starts to fold at about 1.4", low=0, high=40)
    offset: float = option(0.0, "added after the drive, for even harmonics", low=-10, high=10, unit="V")
    lfo_depth: float = option(0.0, "how far a sine wave swings the offset", low=0, high=10, unit="V")
    lfo_rate: float = option(0.5, "the speed of that swing", low=0.01, high=20, unit="Hz")
    load: float = option(
        7500.0,
        "each stage's load resistance; more is steeper and brighter",
        low=100,
        high=200_000,
        unit="ohms",
    )
    saturate: bool = option(True, "round off the output, as a buffer amplifier would")
    dc_block: bool = option(True, "remove the constant part that an offset leaves")
    level: float = option(-6.0, "the folded signal's gain", low=-48, high=12, unit="dB")
    mix: float = option(1.0, "the folded signal's share of the result", low=0, high=1)
    oversample: str = option(
        "16", "the multiple of the sample rate to fold at", choices=("1", "2", "4", "8", "16", "32")
    )
    antialias: bool = option(True, "use the antiderivative method, as well as oversampling")
    circuit: bool = option(
        False, "one bare, inverting stage in volts; only load, oversample and antialias then apply"
    )
