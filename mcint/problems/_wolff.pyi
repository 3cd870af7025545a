import numpy as np
from numpy.typing import NDArray

def flip_clusters(
    lattice: NDArray[np.int8],
    neighbours: NDArray[np.intc],
    bond: float,
    uniforms: NDArray[np.float64],
    energies: NDArray[np.float64],
) -> tuple[int, int]: ...
