import numpy as np
from numpy.typing import NDArray

def fingerprints(data: NDArray[np.uint8], zeros: int, room: int) -> NDArray[np.uint64]: ...
def add_echoes(
    data: NDArray[np.uint8],
    lags: NDArray[np.int64],
    lengths: NDArray[np.int64],
    equal: NDArray[np.int64],
) -> None: ...
def may_recur(keys: NDArray[np.uint32]) -> NDArray[np.int64]: ...
def close_successors(
    words: NDArray[np.uint32], pairs: NDArray[np.int64], lags: int
) -> NDArray[np.uint32]: ...
def small_differences(
    rows: NDArray[np.uint32], masks: NDArray[np.int64], reach: NDArray[np.int64]
) -> NDArray[np.int64]: ...
def find_windows(
    rows: NDArray[np.uint64],
    shift: int,
    hashes: NDArray[np.uint64],
    wanted: NDArray[np.uint8],
    room: int,
) -> NDArray[np.uint64]: ...
