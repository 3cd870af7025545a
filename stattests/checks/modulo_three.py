"""Do the words, modulo 3, obey a linear relation more often than chance?

A rotation multiplies by a power of two modulo 2^w - 1, which 3 divides, and an addition is off by
at most 1. So a generator made of additions and rotations is nearly linear modulo 3.

Statistic: overlapping tuples of up to 10 remainders of words, of pairs of words, of 16-bit parts
    and of bytes. A Fourier transform gives the most uneven of all their linear combinations.
Null law: each combination has a fresh term, so how often it takes one remainder is binomial, but
    for the 1 in 2^w by which 0 is likelier; the larger chance is taken for all three. Bytes of 0
    are left out instead.
Valid: at any length; run from 8,192 words.
"""

import numpy as np

from stattests.blocks import Block
from stattests.checks.base import Check, Evidence, Pace
from stattests.kernels._fields import pair_sums, remainders
from stattests.kernels.tuples import TupleTable
from stattests.laws.tails import best_of, log_binomial_tail


def _relation(table: TupleTable, noun: str, excess: float) -> Evidence:
    """No remainder's chance is more than `excess` above a third."""
    counts, weights = table.strongest(None)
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
    log_p = log_binomial_tail(int(seen.max()), total, 1 / 3 + excess)
    return Evidence(
        best_of(log_p, 3 * table.products),
        f"Among {noun}, {terms} is {remainder} modulo 3 in "
        f"{seen.max() / total:.4%} of cases, not a third: a mark of additions and rotations.",
    )


class ModuloThree(Check):
    name = "modulo_three"
    summary = "a linear relation modulo 3, as additions and rotations leave"
    version = 2
    fewest_words = 2**13

    def prepare(self) -> None:
        uniform = np.full(3, 1 / 3)
        self._tables = {  # by width in bytes
            width: TupleTable(self.tally, f"{width} bytes", uniform, 10, 2 if width > 1 else 4)
            for width in (4, 8, 2, 1)
        }
        self._for_pairs = self.thinned("pairs of words", Pace(full=32, every=4))
        self._for_parts = self.thinned("16-bit parts and single bytes", Pace(full=8, every=16))

    def feed(self, block: Block) -> None:
        of_words = block.marks.remainders
        self._tables[4].add(of_words)
        if part := self._for_pairs.part(block):
            sums = pair_sums(of_words[: len(part.words)], 4)  # 2^32 is 1 modulo 3
            self._tables[8].add(remainders(sums))
        if part := self._for_parts.part(block):
            octets = part.octets
            self._tables[2].add(remainders(octets[: len(octets) // 2 * 2].view(np.uint16)))
            others = octets.tobytes().replace(b"\0", b"")  # whose 255 patterns divide evenly
            self._tables[1].add(remainders(np.frombuffer(others, np.uint8)))

    def evidence(self) -> list[Evidence]:
        layout, tables = self.layout, self._tables
        noun, excess = f"the {layout.word_noun}", 0.5**layout.word_bits
        return [
            _relation(tables[4], noun, excess),
            _relation(tables[8], layout.pair_noun, excess),
            _relation(tables[2], f"the 16-bit parts of {noun}", 0.5**16)._replace(weight=0.5),
            _relation(tables[1], f"the bytes of {noun}", 0)._replace(weight=0.5),
        ]
