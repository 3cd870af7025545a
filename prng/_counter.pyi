from typing import Any

from numpy.typing import NDArray

from ._base import BitGenerator

class Counter(BitGenerator): ...

def encrypt(blocks: NDArray[Any], keys: NDArray[Any], rounds: int) -> None: ...
