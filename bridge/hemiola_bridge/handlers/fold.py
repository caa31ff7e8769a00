"""The wavefolder at full quality."""

from hemiola import fold
from hemiola.fold import FoldOptions
from hemiola.progress import Progress
from hemiola_bridge import home
from hemiola_bridge.exchange import Reply, Request, Service


def _fold(request: Request[FoldOptions], progress: Progress) -> Reply:
    from hemiola.files.audio import write_audio
    from hemiola_bridge.sources import heard_sound

    sound = fold.render(heard_sound(request), request.options, progress=progress)
    path = home.new_render(f"{request.need_audio().path.stem} fold", ".wav")
    write_audio(path, sound, floating=True)  # nothing is clipped
    return Reply(
        f"{sound.seconds:.1f} s folded at {request.options.oversample} times the sample rate", files=(path,)
    )


def _warm() -> None:
    import numpy as np

    for antialias in (True, False):
        folder = fold.Folder(FoldOptions(antialias=antialias), rate=44_100, channels=1)
        folder.process(np.zeros((8, 1), np.float32))


SERVICES = (Service("fold", "run audio through the Lockhart wavefolder", FoldOptions, _fold, _warm),)
