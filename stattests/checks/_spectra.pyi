import numpy as np
from numpy.typing import NDArray

def summed_power(segments: NDArray[np.float32]) -> NDArray[np.float64]: ...
