from .circuit import output_volts as output_volts
from .folder import Folder as Folder
from .folder import render as render
from .options import FoldOptions as FoldOptions
