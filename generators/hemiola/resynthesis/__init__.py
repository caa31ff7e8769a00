"""Rebuild a loop from a folder of samples, after RhythmCAT and PyConcat (Ó Nuanáin, 2017)."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
