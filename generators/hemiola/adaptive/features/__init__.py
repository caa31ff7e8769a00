"""Features of the playing. Each feature has one value for every hop, made from the past alone."""

HOP_SECONDS = 0.005
PULSE_HOPS = 4  # how long an event's feature stays at 1
CHROMA = tuple(f"chroma_{pitch_class}" for pitch_class in range(12))

# The usual range of each, which plots and MIDI controllers span.
FEATURES: dict[str, tuple[float, float]] = {
    "peak": (0, 1),
    "rms": (0, 1),
    "level": (0, 1),
    "envelope": (0, 1),
    "velocity": (-10, 10),
    "speed": (0, 10),
    "acceleration": (-200, 200),
    "signed_envelope": (-1, 1),
    "bow": (-1, 1),
    "phrase": (0, 1),
    "pitch": (0, 2000),
    "clarity": (0, 1),
    "centroid": (0, 5000),
    "rolloff": (0, 8000),
    "flux": (0, 1),
    "key": (0, 11),
    "minor": (0, 1),
    "onset": (0, 1),
    "picked": (0, 1),
    "slurred": (0, 1),
    "note": (0, 1),
    "dynamic": (0, 8),
    "accent": (-1, 1),
    "pick_position": (0, 0.5),
    "string": (-1, 1),
} | dict.fromkeys(CHROMA, (0, 1))
