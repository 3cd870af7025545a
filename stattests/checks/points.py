"""Points in a vast grid, made from the high or low bits of a few words each."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Layout, Words
from stattests.checks.symbols import Side, tuple_noun


@dataclass
class PointTally:
    """Coincidences among one kind of point, summed over blocks, with bounds on their mean."""

    layout: Layout
    side: Side
    length: int
    seen: int = 0
    least_mean: float = 0.0
    most_mean: float = 0.0

    def __str__(self) -> str:
        what = f"the {self.side} bits of the {self.layout.word_noun}"
        return what if self.length == 1 else f"{tuple_noun(self.length)} of {what}"

    def bits_each(self, total_bits: int) -> int:
        return max(1, min(self.layout.word_bits, total_bits // self.length))

    def sorted_points(self, words: Words, bits: int) -> NDArray[np.uint64]:
        """Tuples share no word, so the points are independent."""
        words = words[: len(words) // self.length * self.length]
        if self.side == "high":
            fields = words >> np.uint32(self.layout.word_bits - bits)
        else:
            fields = words & np.uint32(2**bits - 1)
        points = fields.astype(np.uint64)
        for level in range(self.length.bit_length() - 1):
            points = points[0::2] << np.uint64(bits << level) | points[1::2]
        points.sort()
        return points
