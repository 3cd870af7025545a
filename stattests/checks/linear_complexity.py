"""Does a bit follow a linear recurrence modulo 2, as in shift registers and the Mersenne Twister?

Statistic: the degree L of the shortest recurrence for n bits at one position, by Berlekamp-Massey.
    Every position gets 2,048 bits; the highest and lowest get 65,536 or more, also in every 2nd and
    16th word, for wide and interleaved generators.
Null law: exact. Of the 2^n sequences, (2^(2L + 1) + 1) / 3 have degree at most L, for L <= n / 2.
Valid: at any length; run from 128 words.
"""

import math

from stattests.blocks import Block, Layout, Prefix, Words, bit_plane
from stattests.checks._bits import linear_complexity
from stattests.checks.base import Check, Evidence
from stattests.laws.tails import LOG2

SHORTEST = 64
PLAIN_DEGREE = 16  # such a bit repeats within 2^16 steps, which ordinary simulations exceed


def log_degree_tail(degree: int, count: int) -> float:
    """log P(the linear complexity of `count` fair bits is at most `degree`); 0 above count / 2."""
    if 2 * degree > count:
        return 0.0
    return (2 * degree + 1 - count) * LOG2 + math.log1p(0.5 ** (2 * degree + 1)) - math.log(3)


class Planes:
    """The bit positions of every `stride`-th word, each with the length to which it is read."""

    def __init__(self, layout: Layout, stride: int, phase: int, lengths: dict[int, int]) -> None:
        self._layout, self._stride, self._phase, self._lengths = layout, stride, phase, lengths
        self._prefix = Prefix(max(lengths.values()))
        self._known: dict[int, tuple[int, Evidence]] = {}
        self._skip = phase

    def add(self, words: Words) -> None:
        self._prefix.extend(words[self._skip :: self._stride])
        self._skip = (self._skip - len(words)) % self._stride

    @property
    def is_full(self) -> bool:
        return self._prefix.is_full

    def evidence(self) -> list[Evidence]:
        for bit, length in self._lengths.items():
            count = min(length, len(self._prefix.values))
            if count >= SHORTEST and count > self._known.get(bit, (0,))[0]:
                self._known[bit] = count, self._measure(bit, count)
        return [found for _, found in self._known.values()]

    def _measure(self, bit: int, count: int) -> Evidence:
        degree = linear_complexity(bit_plane(self._prefix.values[:count], bit))
        name = self._layout.name_plane(bit, self._stride, self._phase)
        return Evidence(
            log_degree_tail(degree, count),
            f"A linear recurrence of degree {degree} modulo 2 predicts {name}"
            + (" (it is always 0)" if not degree else "")
            + f"; {count:,} random bits would need about {count // 2:,}.",
            "serious" if degree <= PLAIN_DEGREE else "subtle",
            {"degree": degree},
        )


class LinearComplexity(Check):
    name = "linear_complexity"
    summary = "a bit that follows a linear recurrence modulo 2, up to degree 65,000"
    fewest_words = 2 * SHORTEST

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        top = layout.word_bits - 1
        every = dict.fromkeys(range(layout.word_bits), 2**11)
        self._views = [
            Planes(layout, 1, 0, every | {0: 2**17, top: 2**16}),
            Planes(layout, 2, 0, every | {0: 2**16}),
            Planes(layout, 2, 1, every | {top: 2**16}),
            Planes(layout, 16, 0, {0: 2**16}),
        ]

    def feed(self, block: Block) -> None:
        for view in self._views:
            if not view.is_full:
                view.add(block.words)

    def evidence(self) -> list[Evidence]:
        found = [each for view in self._views for each in view.evidence()]
        # Halves of wide words interleave two recurrences and double the degree: name the least.
        return sorted(found, key=lambda each: each.details["degree"])
