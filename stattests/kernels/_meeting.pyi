import numpy as np
from numpy.typing import NDArray

POSITIONS: int

def meet(
    steps: NDArray[np.uint32], halves: NDArray[np.int32], is_xor: bool, slack: int, trials: int
) -> list[int] | None: ...
def most_uneven_sum(remainders: NDArray[np.uint8], terms: int) -> list[int]: ...
