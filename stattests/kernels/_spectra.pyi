from typing import Any

import numpy as np
from numpy.typing import NDArray

def power_and_products(
    rows: NDArray[np.float32],
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
def lagged_products(
    rows: NDArray[np.int16], later: NDArray[np.int16], lags: int
) -> NDArray[np.int64]: ...
def short_products(
    numbers: NDArray[Any], shift: int, top: int, last: NDArray[np.int16]
) -> NDArray[np.int64]: ...
