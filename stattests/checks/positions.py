"""Reads a stream as 64-bit groups, so that one loop counts the bits of values of any width."""

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block, Layout


class Positions:
    """Which bit of which value each of the 64 positions of a group holds."""

    def __init__(self, layout: Layout) -> None:
        self._binary = layout.is_binary
        self.bits = layout.bits if self._binary else layout.word_bits
        self.noun = "values" if self._binary else layout.word_noun
        self.stride = 8 * layout.dtype.itemsize if self._binary else 32
        self.per_group = 64 // self.stride
        self.used = np.flatnonzero(np.arange(64) % self.stride < self.bits)
        self.needs = 64 if self._binary else layout.values_for(64)

    def bytes_of(self, block: Block) -> NDArray[np.uint8]:
        return (block.values if self._binary else block.words).view(np.uint8)
