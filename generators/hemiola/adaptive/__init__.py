"""Effects steered by how the instrument is played (Bosley, 2013), causal and block by block."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
