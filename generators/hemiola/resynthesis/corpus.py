"""The units of a folder, in memory without their audio."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from hemiola.analysis.descriptors import COLUMNS, PITCHED_CLARITY
from hemiola.analysis.onsets import Seconds
from hemiola.arrays import Indices, Singles
from hemiola.errors import HemiolaError
from hemiola.resynthesis.classes import with_classes
from hemiola.resynthesis.options import IndexOptions, ResynthOptions
from hemiola.resynthesis.scanning import folded
from hemiola.resynthesis.unit import Unit
from hemiola.resynthesis.weights import column_weights


@dataclass(frozen=True, eq=False)
class Corpus:
    """The units of a folder, numbered from 0, by file name and then by time.

    Unit n lies in `files[file_numbers[n]]`, which is relative to `folder`, from `spans[n, 0]` to
    `spans[n, 1]` seconds. `descriptors` has a row for each unit, and `skipped` a reason for each file
    that gave none.
    """

    folder: Path
    options: IndexOptions
    files: tuple[str, ...]
    file_numbers: Indices
    spans: Seconds
    descriptors: Singles
    skipped: Mapping[str, str]
    digests: tuple[bytes, ...] = ()
    fingerprint: bytes = b""

    def __len__(self) -> int:
        return len(self.spans)

    @cached_property
    def rows(self) -> Singles:
        """The descriptors, followed by columns for the kind of drum: what units are searched by."""
        is_slice = np.bincount(self.file_numbers)[self.file_numbers] > 1
        return with_classes(self.descriptors, self.options.cepstrum, is_slice)

    def unit(self, number: int) -> Unit:
        """The unit with this number."""
        if not 0 <= number < len(self):
            raise HemiolaError(f"There is no unit {number}: {self.folder} has {len(self):,}.")
        row = self.descriptors[number]
        start, stop = self.spans[number].tolist()
        source = self.folder / self.files[self.file_numbers[number]]
        return Unit(source, start, stop, round(row[COLUMNS["loudness"]].item(), 2), clear_pitch(row))

    def scalars(self) -> dict[str, Singles]:
        """Descriptors that are one number for each unit, named with their units."""

        def column(name: str) -> Singles:
            return self.descriptors[:, COLUMNS[name].start]

        return {
            "loudness_db": column("loudness"),
            "attack_ms": 1000 * 10 ** column("attack"),
            "brightness_hz": np.exp2((column("brightness") - 69) / 12) * np.float32(440),
            "noisiness_db": column("noisiness"),
            "pitch_midi": column("pitch"),
            "clarity": column("clarity"),
            "length_seconds": np.diff(self.spans)[:, 0].astype(np.float32),
        }

    def points(self, options: ResynthOptions | None = None) -> Singles:
        """The descriptors, scaled so that Euclidean distance is distance under these weights."""
        weights = column_weights(options or ResynthOptions())
        return np.asarray(self.descriptors[:, weights > 0] * np.sqrt(weights[weights > 0]))

    def find(self, name: str) -> Indices:
        """The units of a `FOLDER` or `FILE`, or the one at `FILE@SECONDS`. A path's end is enough."""
        if files := self._files_named(name):
            return np.flatnonzero(np.isin(self.file_numbers, files))
        file, _, time = name.rpartition("@")
        if time.replace(".", "", 1).isdecimal() and (files := self._files_named(file)):
            units = np.flatnonzero(self.file_numbers == files[0])
            # Printed times are rounded, and may fall just short of the start that they mean.
            return units[[max(0, int(np.searchsorted(self.spans[units, 0], float(time) + 0.002)) - 1)]]
        raise HemiolaError(f"No usable sample in {self.folder} is called {name!r}.")

    def _files_named(self, name: str) -> list[int]:
        wanted = "/" + folded(name.replace("\\", "/").strip("/")) + "/"
        within = [n for n, path in enumerate(self._folded_paths) if wanted in path]
        if within or not name or "\0" in name:
            return within
        whole, root = (Path(folded(os.path.realpath(each))) for each in (name, self.folder))
        inside = whole != root and whole.is_relative_to(root)
        start = f"/{whole.relative_to(root).as_posix()}/" if inside else "\0"
        return [n for n, path in enumerate(self._folded_paths) if path.startswith(start)]

    @cached_property
    def _folded_paths(self) -> list[str]:
        return [folded(f"/{file}/") for file in self.files]


def clear_pitch(row: Singles) -> float | None:
    """The MIDI pitch in a row of descriptors, if it has a clear one."""
    pitched = row[COLUMNS["clarity"]].item() > PITCHED_CLARITY
    return round(row[COLUMNS["pitch"]].item(), 3) if pitched else None
