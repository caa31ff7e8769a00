import numpy as np
import pytest
from scipy.spatial.distance import pdist

from hemiola.resynthesis.layout import principal_components


def test_a_plane_far_from_the_origin_keeps_its_distances_with_the_long_side_first():
    random = np.random.default_rng(0)
    flat = random.normal(size=(200, 2)) * [1, 5]
    points = (flat @ np.linalg.qr(random.normal(size=(9, 2)))[0].T + 1000).astype(np.float32)
    found = principal_components(points, 2)
    assert pdist(found) == pytest.approx(pdist(flat), abs=0.01)
    assert found[:, 0].std() > 4 * found[:, 1].std()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("points", [np.ones((1, 5)), np.ones((6, 5)), np.eye(5)[:2], np.eye(3)[:, :1]])
def test_few_or_equal_sounds_still_get_places(points):
    found = principal_components(points.astype(np.float32), 16)
    assert found.shape == points.shape
    assert pdist(found) == pytest.approx(pdist(points), abs=1e-5)
