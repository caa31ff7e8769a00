"""Drum variations: a genetic algorithm (Ó Nuanáin 2017, chapter 3) guided by a model of real drumming."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
