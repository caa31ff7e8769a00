"""Places on a plane for points shaped (sounds, descriptors)."""

import numpy as np

from hemiola.arrays import Singles
from hemiola.progress import Progress

# Both methods take time that grows faster than the number of points, so they see only this many.
_LANDMARKS = {"tsne": 1500, "mds": 600}
_COMPONENTS = 16  # kept for both, which makes the search for neighbours quick
_NEIGHBOURS = 4  # landmarks among which each other point is placed
_BATCH = 10_000  # points between reports of progress


def principal_components(points: Singles, count: int) -> Singles:
    """The first `count` principal components, or one for each descriptor if those are fewer."""
    from sklearn.decomposition import PCA  # slow to import

    components = np.zeros((len(points), min(count, points.shape[1])), np.float32)
    # Sounds that are all alike have no variance to explain, and stay at the origin.
    if (points != points[:1]).any():
        found = min(components.shape)
        # Centred first, because this solver would lose float32's digits to a large mean.
        centred = points - points.mean(axis=0)
        components[:, :found] = PCA(found, svd_solver="covariance_eigh").fit_transform(centred)
    return components


def layout(points: Singles, method: str, progress: Progress) -> Singles:
    """Places shaped (sounds, 2), by `pca`, `tsne` or `mds`. Points with a single descriptor lie on a line."""
    points = np.pad(points, ((0, 0), (0, max(0, 2 - points.shape[1]))))
    return principal_components(points, 2) if method == "pca" else _by_landmarks(points, method, progress)


def _by_landmarks(points: Singles, method: str, progress: Progress) -> Singles:
    """t-SNE or metric MDS of a seeded sample. Every other point lies among its nearest landmarks."""
    from sklearn.neighbors import NearestNeighbors

    points = principal_components(points, _COMPONENTS)
    chosen = np.sort(np.random.default_rng(0).permutation(len(points))[: _LANDMARKS[method]])
    if len(np.unique(points[chosen], axis=0)) <= _NEIGHBOURS or not points[:, 1].any():
        return points[:, :2]
    progress(0.1, "Laying out the map")
    landmark_places = (_tsne if method == "tsne" else _mds)(points[chosen])
    search = NearestNeighbors(n_neighbors=_NEIGHBOURS).fit(points[chosen])
    places = np.empty((len(points), 2), np.float32)
    for start in range(0, len(points), _BATCH):
        progress(0.8 + 0.2 * start / len(points), "Placing the sounds")
        distances, nearest = search.kneighbors(points[start : start + _BATCH])
        weights = 1 / (distances + 1e-6) ** 2
        places[start : start + _BATCH] = np.einsum(
            "nk,nkd->nd", weights / weights.sum(axis=1, keepdims=True), landmark_places[nearest]
        )
    places[chosen] = landmark_places
    return places


def _tsne(points: Singles) -> Singles:
    from sklearn.manifold import TSNE

    tsne = TSNE(perplexity=min(30, (len(points) - 1) / 3), max_iter=500, random_state=0)
    return np.asarray(tsne.fit_transform(points))


def _mds(points: Singles) -> Singles:
    from scipy.spatial.distance import cdist
    from sklearn.manifold import smacof

    start = points[:, :2].astype(np.float64)
    return np.asarray(smacof(cdist(points, points), init=start, n_init=1, eps=1e-5)[0])
