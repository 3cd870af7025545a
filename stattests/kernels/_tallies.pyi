from typing import Any

import numpy as np
from numpy.typing import NDArray

from stattests.engine.tally import Histogram

def flush(histogram: Histogram) -> None: ...
def add_fields(values: NDArray[Any], shift: int, histogram: Histogram) -> None: ...
def add_halves(data: NDArray[np.uint8], histogram: Histogram) -> None: ...
def add_tuples(
    symbols: NDArray[np.uint8],
    base: int,
    length: int,
    step: int,
    histogram: Histogram,
    middle: tuple[int, int] = (0, 0),
) -> None: ...
def overlapping_counts(counts: NDArray[np.int64], base: int, step: int) -> NDArray[np.int64]: ...
def pearson(counts: NDArray[np.int64], chances: NDArray[np.float64]) -> tuple[float, int]: ...
def sightings(
    symbols: NDArray[np.uint16], longest: int
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.uint8] | None]: ...
def add_runs(rises: NDArray[np.uint8], counts: NDArray[np.int64]) -> None: ...
def along_axes(
    counts: NDArray[np.int64],
    chances: NDArray[np.float64],
    basis: NDArray[np.float32] | None,
    length: int,
) -> NDArray[np.float32]: ...
