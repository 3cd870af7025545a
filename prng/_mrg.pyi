from collections.abc import Sequence
from typing import Any, Self

from numpy.typing import NDArray

from ._base import BitGenerator

class MRG32k3a(BitGenerator):
    @classmethod
    def classic(cls, seed: int | Sequence[int] | NDArray[Any] = ...) -> Self: ...
