"""Resynthesis and its analysis, beside essentia, librosa and plain numpy."""

from importlib import import_module


def main(parts=()):
    for part in parts or ("onsets", "tempo", "voices", "matching", "other_kits", "speed"):
        import_module(f"{__name__}.{part}").main()
