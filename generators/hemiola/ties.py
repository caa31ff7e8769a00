"""Choices that come out the same on every processor.

Vector units and BLAS libraries round differently, so values that are equal in theory differ in their last
bits, and numpy's default sort orders equal values differently on each. So costs are rounded before they
are compared, and a tie goes to the lower index: by `argmin`, `argmax` or a stable sort.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Real = TypeVar("Real", bound=np.floating)

# A thousand times float32's error in a cost near 1. It is a power of two, so that sums of costs are exact.
COST_STEP = 2.0**-10


def rounded(costs: NDArray[Real]) -> NDArray[Real]:
    """The nearest multiples of `COST_STEP`."""
    return np.asarray(np.rint(costs / COST_STEP) * COST_STEP, costs.dtype)
