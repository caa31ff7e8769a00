"""The fold service: audio of any length through the wavefolder."""

from hemiola import fold
from hemiola.fold import FoldOptions
from hemiola.progress import Progress
from hemiola_bridge.core.service import Reply, Request, Service


def _fold(request: Request[FoldOptions], progress: Progress) -> Reply:
    from hemiola.files.audio import audio_info, write_blocks

    options, source = request.options, request.need_audio()
    blocks, channels, rate = source.stream(request.tempo_bpm)
    path = request.outputs.path("fold.wav", source.path.stem)
    folded = fold.Folder(options, rate=rate, channels=channels).stream(blocks(progress, "folding"))
    floating = options.circuit or path.suffix.lower() != ".flac"  # float clips nothing, but FLAC has none
    write_blocks(path, folded, rate=rate, channels=channels, floating=floating)
    seconds = audio_info(path).frames / rate
    return Reply(f"{seconds:.1f} s folded at {options.oversample} times the sample rate", files=(path,))


def _warm() -> None:
    import numpy as np

    for antialias in (True, False):
        folder = fold.Folder(FoldOptions(antialias=antialias), rate=44_100, channels=1)
        folder.process(np.zeros((8, 1), np.float32))


FOLD = Service(
    "fold", "run audio through the Lockhart wavefolder", FoldOptions, _fold, _warm, sample="guitar.flac"
)
SERVICES = (FOLD,)
