from .options import DrumOptions as DrumOptions
from .pattern import Pattern as Pattern
from .preview import audition as audition
from .variations import Variation as Variation
from .variations import vary as vary
