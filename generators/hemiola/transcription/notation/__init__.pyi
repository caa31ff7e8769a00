from .document import musicxml as musicxml
from .engraving import svg_pages as svg_pages
from .layout import written_lengths as written_lengths
from .printing import pdf as pdf
