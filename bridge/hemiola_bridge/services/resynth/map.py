"""The map of a folder's sounds.

The page knows a sound by its number, so each map has a snapshot of the corpus as it was then. Numbers keep
their meaning however the folder changes. The routes and paths call a snapshot `atlas`.
"""

import base64
import io
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hemiola import resynthesis
from hemiola.errors import HemiolaError
from hemiola.files.safe import write_bytes
from hemiola.options import Options, option
from hemiola.progress import Progress
from hemiola.resynthesis import IndexOptions, ResynthOptions
from hemiola_bridge.core.service import SNAPSHOT_SUFFIX, PathKind, Reply, Request, page_service
from hemiola_bridge.services.resynth.corpus import corpus_summary, load_corpus, samples_path, skip_reasons

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


SNAPSHOT: dict[str, PathKind] = {"atlas": "snapshot"}
_MAX_SOUNDS = 500_000
_SOUND_ROUTE = "/api/sounds/{atlas}/{number:[0-9]{1,9}}"
_LISTED_SKIPS = 200


@dataclass(frozen=True, kw_only=True)
class LayoutOptions(ResynthOptions):
    method: str = option("pca", "how the map is laid out", choices=("pca", "tsne", "mds"))


@dataclass(frozen=True, kw_only=True)
class AuditionOptions(Options):
    number: int = option(0, "the sound's number on the map", low=0)


@contextmanager
def well_formed(what: str) -> Iterator[None]:
    """For a block that only picks JSON apart: a missing or mistyped field becomes a sentence."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise HemiolaError(f"{what} lacks a field, or has one of the wrong type.") from None


def mapped_corpus(request: Request[Any]) -> "resynthesis.Corpus":
    """The corpus in the request's snapshot."""
    return _read_snapshot(samples_path(request, "atlas"))


def map_reply(request: Request[Any], corpus: "resynthesis.Corpus") -> Reply:
    """A new snapshot, with a column of numbers for each thing that the page knows of a sound."""
    from hemiola.analysis.drum_hits import DRUMS
    from hemiola.resynthesis.classes import held_drums
    from hemiola.resynthesis.layout import principal_components

    if not len(corpus):
        cause = next((f" ({line})" for line in skip_reasons(corpus)), "")
        raise HemiolaError(f"{corpus.folder.name} holds no usable audio{cause}, so choose another folder.")
    if len(corpus) > _MAX_SOUNDS:
        raise HemiolaError(f"The map shows up to {_MAX_SOUNDS:,} sounds, so choose a folder within this one.")
    snapshot = request.outputs.path(SNAPSHOT_SUFFIX, "corpus")
    detail = {
        "contents": corpus_summary(corpus),
        "files": corpus.files,
        "file_numbers": _packed(corpus.file_numbers),
        "starts": _packed(corpus.spans[:, 0]),
        "descriptors": {name: _packed(column) for name, column in corpus.scalars().items()},
        "drums": DRUMS,
        "struck": _packed(held_drums(corpus.rows) @ [2**number for number in range(len(DRUMS))]),
        "axes": [_packed(axis) for axis in principal_components(corpus.points(), 2).T],
        "skipped": skip_reasons(corpus)[:_LISTED_SKIPS],
    }
    write_bytes(snapshot, pickle.dumps(corpus))  # only now, so that it holds the classes
    return Reply(corpus_summary(corpus), files=(snapshot,), detail=detail)


@lru_cache(maxsize=1)
def _read_snapshot(path: Path) -> "resynthesis.Corpus":
    corpus: resynthesis.Corpus = pickle.loads(path.read_bytes())
    return corpus


def _packed(column: "ArrayLike") -> str:
    """Little-endian float32 in base64, which is a fifth of the size of a JSON list."""
    import numpy as np

    return base64.b64encode(np.asarray(column, "<f4").tobytes()).decode()


def _map(request: Request[IndexOptions], progress: Progress) -> Reply:
    """Index a folder and lay it out by principal components."""
    return map_reply(request, load_corpus(samples_path(request), request.options, progress))


def _layout(request: Request[LayoutOptions], progress: Progress) -> Reply:
    """Another layout, under the options' weights."""
    from hemiola.resynthesis.layout import layout

    places = layout(mapped_corpus(request).points(request.options), request.options.method, progress)
    return Reply("Laid out", detail={"axes": [_packed(axis) for axis in places.T]})


def _audition(request: Request[AuditionOptions], progress: Progress) -> Reply:
    """The start of one sound, as the bytes of a WAV file."""
    import soundfile

    from hemiola.resynthesis.browsing import audition

    unit, wav = mapped_corpus(request).unit(request.options.number), io.BytesIO()
    sound = audition(unit)
    soundfile.write(wav, sound.samples, sound.rate, "PCM_16", format="WAV")
    return Reply(unit.source.name, detail={"wav": wav.getvalue()})


SERVICES = (
    page_service("map", IndexOptions, _map, paths={"corpus": "folder"}),
    page_service("layout", LayoutOptions, _layout, paths=SNAPSHOT),
    page_service("audition", AuditionOptions, _audition, paths=SNAPSHOT, route=_SOUND_ROUTE),
)
