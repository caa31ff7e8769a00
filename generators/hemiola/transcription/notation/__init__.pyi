from .document import musicxml as musicxml
from .engraving import svg_pages as svg_pages
from .voices import written_lengths as written_lengths
