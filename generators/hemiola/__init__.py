"""MIDI and audio generators. Each subpackage turns a `Clip` or a `Sound`, with options, into results.

Names are imported on first use, so `import hemiola` loads neither numpy nor numba.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
