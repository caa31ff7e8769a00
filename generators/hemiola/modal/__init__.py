"""Struck objects as banks of resonators, morphed by a network (Hoskinson, van den Doel and Fels 2003)."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
