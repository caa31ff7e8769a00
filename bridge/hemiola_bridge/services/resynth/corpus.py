"""The corpus of a folder, which a process keeps for its next request."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hemiola import resynthesis
from hemiola.errors import HemiolaError
from hemiola.progress import Progress
from hemiola.resynthesis import IndexOptions
from hemiola_bridge.core import home
from hemiola_bridge.core.service import Request, counted

_MANY_FILES = 10_000
_TRUSTED_SECONDS = 30


@dataclass
class _Cache:
    corpus: "resynthesis.Corpus | None" = None
    trusted_until: float = 0.0


_cache = _Cache()


def samples_path(request: Request[Any], name: str = "corpus") -> Path:
    if name not in request.paths:
        raise HemiolaError("No samples were given, so choose a folder of them first.")
    return request.paths[name]


def load_corpus(
    folder: Path, options: IndexOptions, progress: Progress, *, rescan: bool = True
) -> "resynthesis.Corpus":
    """Listing many files is slow, so without `rescan` a large folder is checked only every half minute."""
    kept = _cache.corpus
    same = kept is not None and (kept.folder, kept.options) == (folder.absolute(), IndexOptions.of(options))
    if kept is not None and same and not rescan and time.monotonic() < _cache.trusted_until:
        return kept
    cache = home.cache_folder()
    _cache.corpus = corpus = resynthesis.index_folder(
        folder, options, cache=cache, previous=kept, progress=progress
    )
    _cache.trusted_until = time.monotonic() + _TRUSTED_SECONDS if len(corpus.files) > _MANY_FILES else 0
    return corpus


def corpus_summary(corpus: "resynthesis.Corpus") -> str:
    skipped = f"; {len(corpus.skipped):,} skipped" if corpus.skipped else ""
    return f"{counted(len(corpus), 'sound')} in {counted(len(corpus.files), 'file')}{skipped}"


def skip_reasons(corpus: "resynthesis.Corpus") -> list[str]:
    return [f"{name} {problem}" for name, problem in corpus.skipped.items()]
