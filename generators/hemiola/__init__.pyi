from . import adaptive as adaptive
from . import drums as drums
from . import fold as fold
from . import modal as modal
from . import resynthesis as resynthesis
from . import transcription as transcription
from .clip import Clip as Clip
from .clip import Metre as Metre
from .clip import Note as Note
from .errors import HemiolaError as HemiolaError
from .files.audio import read_audio as read_audio
from .files.audio import write_audio as write_audio
from .files.midi import read_midi as read_midi
from .files.midi import write_midi as write_midi
from .sound import Sound as Sound

__version__: str
