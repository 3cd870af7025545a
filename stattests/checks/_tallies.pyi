import numpy as np
from numpy.typing import NDArray

def add_tuples(
    symbols: NDArray[np.uint16], shift: int, bits: int, counts: NDArray[np.int64], context: int
) -> int: ...
def count_bytes(data: NDArray[np.uint8]) -> NDArray[np.uint32]: ...
def add_gaps(
    words: NDArray[np.uint32],
    shift: int,
    start: int,
    last_seen: NDArray[np.int64],
    counts: NDArray[np.int64],
) -> None: ...
def add_runs(rises: NDArray[np.uint8], counts: NDArray[np.int64], length: int) -> int: ...
def find_windows(
    rows: NDArray[np.uint64],
    shift: int,
    hashes: NDArray[np.uint64],
    wanted: NDArray[np.uint8],
    room: int,
) -> NDArray[np.uint64]: ...
