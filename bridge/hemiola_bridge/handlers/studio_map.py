"""The map of a folder's sounds.

The page knows a sound by its number, so each map has an atlas: a scratch copy of the corpus as it was
then. Numbers keep their meaning however the folder changes. Atlases pass only between workers.
"""

import base64
import io
import pickle
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hemiola.errors import HemiolaError
from hemiola.files.safe import write_bytes
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola.resynthesis import IndexOptions, ResynthOptions
from hemiola_bridge.exchange import Reply, Request
from hemiola_bridge.handlers.resynth import corpus_summary, loaded_corpus
from hemiola_bridge.handlers.studio import ATLAS_SUFFIX, page_service, well_formed

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from hemiola.resynthesis import Corpus

_MAX_SOUNDS = 500_000
_LISTED_SKIPS = 200
_AUDITION_SECONDS = 3.0
_FADE_SECONDS = 0.005


@dataclass(frozen=True, kw_only=True)
class LayoutOptions(ResynthOptions):
    method: str = option("pca", "how the map is laid out", choices=("pca", "tsne", "mds"))


def atlas_corpus(request: Request[Any]) -> "Corpus":
    if "atlas" not in request.paths:
        raise HemiolaError("No samples were given, so choose a folder of them first.")
    return _read_atlas(request.paths["atlas"])


def mapped(request: Request[Any], corpus: "Corpus") -> Reply:
    """A new atlas, with a column of numbers for each thing that the page knows of a sound."""
    from hemiola_bridge.web.layouts import principal

    if not len(corpus):
        cause = next((f" ({name} {problem})" for name, problem in corpus.skipped.items()), "")
        raise HemiolaError(f"{corpus.folder.name} holds no usable audio{cause}, so choose another folder.")
    if len(corpus) > _MAX_SOUNDS:
        raise HemiolaError(f"The map shows up to {_MAX_SOUNDS:,} sounds, so choose a folder within this one.")
    atlas = request.paths["scratch"] / f"corpus{ATLAS_SUFFIX}"
    write_bytes(atlas, pickle.dumps(corpus))
    detail = {
        "contents": corpus_summary(corpus),
        "files": corpus.files,
        "file_numbers": _packed(corpus.file_numbers),
        "starts": _packed(corpus.spans[:, 0]),
        "descriptors": {name: _packed(column) for name, column in corpus.scalars().items()},
        "axes": [_packed(axis) for axis in principal(corpus.points(), 2).T],
        "skipped": [f"{name} {problem}" for name, problem in corpus.skipped.items()][:_LISTED_SKIPS],
    }
    return Reply(corpus_summary(corpus), files=(atlas,), detail=detail)


@lru_cache(maxsize=1)
def _read_atlas(path: Path) -> "Corpus":
    corpus: Corpus = pickle.loads(path.read_bytes())
    return corpus


def _packed(column: "ArrayLike") -> str:
    """Little-endian float32 in base64, which is a fifth of the size of a JSON list."""
    import numpy as np

    return base64.b64encode(np.asarray(column, "<f4").tobytes()).decode()


def _map(request: Request[IndexOptions], progress: Progress) -> Reply:
    """Index a folder and lay it out by principal components."""
    if "corpus" not in request.paths:
        raise HemiolaError("No samples were given, so choose a folder of them first.")
    return mapped(request, loaded_corpus(request.paths["corpus"], request.options, progress, rescan=True))


def _layout(request: Request[LayoutOptions], progress: Progress) -> Reply:
    """Another layout, under the options' weights."""
    from hemiola_bridge.web.layouts import laid_out

    places = laid_out(atlas_corpus(request).points(request.options), request.options.method, progress)
    return Reply("Laid out", detail={"axes": [_packed(axis) for axis in places.T]})


def _audition(request: Request[Options], progress: Progress) -> Reply:
    """The start of one sound, as the bytes of a WAV file."""
    from dataclasses import replace

    import numpy as np
    import soundfile

    corpus = atlas_corpus(request)
    with well_formed("The request"):
        unit = corpus.unit(int(request.detail["unit"]))
    stop_seconds = min(unit.stop_seconds, unit.start_seconds + _AUDITION_SECONDS)
    sound = replace(unit, stop_seconds=stop_seconds).read().stereo()
    fade = np.minimum(1, np.arange(sound.frames)[::-1] / (_FADE_SECONDS * sound.rate))
    wav = io.BytesIO()
    soundfile.write(wav, np.clip(sound.samples * fade[:, None], -1, 1), sound.rate, "PCM_16", format="WAV")
    return Reply(unit.source.name, detail={"wav": wav.getvalue()})


SERVICES = (
    page_service("map", IndexOptions, _map, "corpus"),
    page_service("layout", LayoutOptions, _layout, "atlas"),
    page_service("audition", Options, _audition, "atlas"),
)
