from .marks import Marks as Marks
from .options import TranscribeOptions as TranscribeOptions
from .pipeline import transcribe as transcribe
from .result import Transcription as Transcription
