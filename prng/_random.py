"""The standard library's interface over any generator here."""

import random
from typing import Any

from ._base import BitGenerator
from ._fields import integer


class Random(random.Random):
    """A `random.Random` that draws from `generator`.

    `Random(prng.compat.python(seed))` gives the values of `random.Random(seed)` in every method.
    """

    gauss_next: float | None

    def __init__(self, generator: BitGenerator) -> None:
        if not isinstance(generator, BitGenerator):
            raise TypeError(f"Random needs a generator, such as prng.PCG64(1), not {generator!r}")
        self.generator = generator
        self.gauss_next = None

    def random(self) -> float:
        return self.generator.random()

    def getrandbits(self, k: int, /) -> int:
        return self.generator._bits(integer(k, "the number of bits", 0))

    def seed(self, a: Any = None, version: int = 2) -> None:
        """Move the generator to where `type(generator)(a)` starts."""
        self.setstate((type(self.generator)(a).state, None))

    def getstate(self) -> tuple[Any, ...]:
        return self.generator.state, self.gauss_next

    def setstate(self, state: tuple[Any, ...]) -> None:
        self.generator.state, self.gauss_next = state

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.generator,), self.getstate()
