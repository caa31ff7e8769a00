"""The controls of the adaptive effects."""

from dataclasses import dataclass

from hemiola.options import Options, option

SHIPPED_PRESETS = ("bow-delay", "gesture-shaper", "sustain", "accent-delay")
LOWEST_RATE = 8000
MAX_STRINGS = 16  # one MIDI channel each
USUAL_BPM = 120.0


@dataclass(frozen=True, kw_only=True)
class AdaptOptions(Options):
    """Which preset is used, how the playing is followed, and which streams are exported."""

    preset: str = option("bow-delay", f"{', '.join(SHIPPED_PRESETS)}, or one of your own")
    mix: float = option(1.0, "the effect's share of the result", low=0, high=1)
    tempo: float | None = option(
        None, "what delays count beats in; auto is the Set's tempo, or else 120", low=10, high=999, unit="bpm"
    )
    tail: float = option(6.0, "the longest that the effect rings on after the take", low=0, high=60, unit="s")
    gate: float = option(-36.0, "how far below the take's level a phrase ends", low=-60, high=-12, unit="dB")
    sensitivity: float = option(0.5, "how slight an attack counts as a picked note", low=0, high=1)
    level: float | None = option(
        None, "the peak of your loudest playing; auto learns it as it goes", low=-80, high=24, unit="dB"
    )
    strings: bool = option(False, "treat each channel as one string, with effects of its own")
    flip_bow: bool = option(False, "swap up-bow and down-bow, for a pickup of the other polarity")
    seed: int = option(0, "chooses where sustained voices sit in the stereo field", low=0, high=2**31 - 1)
    streams: tuple[str, ...] = option((), "the features or streams to export; none means the preset's own")
    controllers: tuple[int, ...] = option(
        (), "a MIDI controller for each exported stream; none counts up from 20", low=0, high=119
    )
