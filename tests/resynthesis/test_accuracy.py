"""Guards against worse onsets and matching. Each limit sits a little short of what is measured today."""

import pytest

from benchmarks.resynthesis.matching import class_kept
from benchmarks.resynthesis.material import BEATBOX, RECORDINGS, RENDERED
from benchmarks.resynthesis.onsets import onset_f
from hemiola.analysis.onsets import onset_seconds
from hemiola.resynthesis import ResynthOptions

pytestmark = pytest.mark.usefixtures("shared_data")


@pytest.mark.parametrize(
    ("paths", "least"),
    [(RECORDINGS, 0.965), (RENDERED, 0.935), (BEATBOX, 0.915)],
    ids=["drums", "rendered", "beatbox"],
)
def test_onset_f(paths, least):
    assert onset_f(onset_seconds, paths) > least


def test_a_hit_rebuilt_from_other_kits_keeps_its_class():
    assert class_kept(ResynthOptions()) > 0.8
