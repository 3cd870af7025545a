"""Do the words, modulo 3, obey a linear relation more often than chance?

A rotation multiplies by a power of two modulo 2^w - 1, which 3 divides, and an addition is off by
at most 1. So a generator made of additions and rotations is nearly linear modulo 3.

Statistic: overlapping tuples of up to 10 remainders of words, or of pairs of words. A
    Fourier transform gives the most uneven of all their linear combinations.
Null law: each combination has a fresh term, so how often it takes one remainder is binomial, but
    for the 1 in 2^w by which 0 is likelier; the larger chance is taken for all three.
Valid: at any length; run from 8,192 words.
"""

import numpy as np

from stattests.blocks import Block
from stattests.checks.base import Check, Evidence, Pace
from stattests.kernels._fields import pair_sums
from stattests.kernels.tuples import TupleTable
from stattests.laws.tails import best_of, log_binomial_tail

_CHARACTERS = np.exp(2j * np.pi / 3 * np.outer(range(3), range(3)))


def _relation(table: TupleTable, noun: str, bits: int) -> Evidence:
    counts, weights = table.strongest(_CHARACTERS)
    if not weights:
        return Evidence()
    combination = np.zeros(1, np.intp)
    for weight in weights:
        combination = np.add.outer(combination, weight * np.arange(3)).ravel() % 3
    seen = np.bincount(combination, counts, 3)
    used, total = np.flatnonzero(weights), int(seen.sum())
    terms = "x[n]"
    for place in used[-2::-1]:
        terms += f" {'+' if weights[place] == weights[used[-1]] else '-'} x[n-{used[-1] - place}]"
    remainder = seen.argmax() * weights[used[-1]] % 3  # with the newest weight made 1
    log_p = log_binomial_tail(int(seen.max()), total, 1 / 3 + 0.5**bits)
    return Evidence(
        best_of(log_p, 3 * table.products),
        f"Among {noun}, {terms} is {remainder} modulo 3 in "
        f"{seen.max() / total:.4%} of cases, not a third: a mark of additions and rotations.",
    )


class ModuloThree(Check):
    name = "modulo_three"
    summary = "a linear relation modulo 3, as additions and rotations leave"
    fewest_words = 2**13

    def prepare(self) -> None:
        uniform = np.full(3, 1 / 3)
        self._tables = {  # by width in bytes
            width: TupleTable(self.tally, f"{width} bytes", uniform, 10, 2) for width in (4, 8)
        }
        self._for_pairs = self.thinned("pairs of words", Pace(full=32, every=4))

    def feed(self, block: Block) -> None:
        remainders = block.marks.remainders
        self._tables[4].add(remainders)
        if part := self._for_pairs.part(block):
            sums = pair_sums(remainders[: len(part.words)], 4)  # 2^32 is 1 modulo 3
            self._tables[8].add(np.minimum(sums, sums - 3))  # below 3, the difference wraps round

    def evidence(self) -> list[Evidence]:
        layout = self.layout
        noun = f"the {layout.word_noun}"
        return [
            _relation(self._tables[4], noun, layout.word_bits),
            _relation(self._tables[8], layout.pair_noun, layout.word_bits),
        ]
