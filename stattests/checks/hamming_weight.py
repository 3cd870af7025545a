"""Does the number of ones in a stretch of bits depend on the stretches before it?

Statistic: the weights of words and of pairs of words: chi-squared, their variance, and the weight
    that strays most. And each weight classed as low, middling or high, in tuples of up to 10:
    chi-squared, and the strongest pattern (see `tuples`). That is done for bytes, 16 bits, words
    and blocks of 2 to 1,024 words, and for bytes made of the words' low 8, 4 and 1 bits.
Null law: binomial weights, through the urn bound of `laws.tables`, Chernoff's bound and a
    martingale bound.
Valid: at any length; run from 256 words.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block
from stattests.checks.base import Check, Evidence, Pace
from stattests.engine.tally import Tally
from stattests.kernels._fields import pair_sums, weights
from stattests.kernels.symbols import tuple_noun
from stattests.kernels.tuples import TupleTable
from stattests.laws.tables import Counts, Reals, fit_weights, weight_chances, worst_cell
from stattests.laws.tails import LOG2, log_score_tail

BLOCK_LEVELS = 11  # blocks of 1, 2, 4, ... words


@cache
def middle_class(bits: int) -> tuple[int, Reals]:
    """The least middling weight, and the chances of the three classes.

    Cuts at 0.6 standard deviations keep most of the information.
    """
    low = math.ceil(bits / 2 - 0.6 * math.sqrt(bits) / 2)
    low = min(low, bits // 2)
    whole = math.lgamma(bits + 1) - bits * LOG2
    middle = math.fsum(
        math.exp(whole - math.lgamma(ones + 1) - math.lgamma(bits - ones + 1))
        for ones in range(low, bits - low + 1)
    )
    return low, np.array([(1 - middle) / 2, middle, (1 - middle) / 2])


class WeightTuples:
    def __init__(self, tally: Tally, noun: str, bits: int, length: int, step: int) -> None:
        self._noun, self._bits = noun, bits
        self._low, chances = middle_class(bits)
        self._table = TupleTable(tally, noun, chances, length, step)

    def add(self, counts: NDArray[Any]) -> None:
        low, high = self._low, self._bits - self._low
        if counts.dtype == np.uint8:
            self._table.add(counts, (low, high))
        else:
            self._table.add((counts >= low).view(np.uint8) + (counts > high))

    def evidence(self) -> list[Evidence]:
        table, what = self._table, f"The bit counts of {self._noun}"
        if table.counts.sum() < 16:
            return []
        pattern = table.pattern()
        places = [back for back, used in enumerate(pattern.functions[::-1]) if used]
        finding = (
            f"{what} are dependent: for those at distances {', '.join(map(str, places))}, a "
            f"product that should average 0 averages {pattern.mean:+.2g}."
        )
        found = [Evidence(pattern.log_p, finding if len(places) > 1 else f"{what} are uneven.")]
        lengths = [3, table.overlapping_length] if table.length > 6 else [table.overlapping_length]
        for length, fit in zip(lengths, table.fits(lengths), strict=True):
            found.append(
                Evidence(fit.log_p, f"{what} are dependent: their {tuple_noun(length)} are {fit}.")
            )
        return found


def _of_weights(noun: str, counts: Counts) -> list[Evidence]:
    bits, what = len(counts) - 1, f"The bit counts of {noun}"
    chances, squares = weight_chances(bits), np.square(np.arange(bits + 1) - bits / 2)
    fit, (weight, log_p) = fit_weights(counts, chances), worst_cell(counts, chances)
    ratio = (counts * squares).sum() / max(1, counts.sum()) / (bits / 4)
    return [
        Evidence(fit.log_p, f"{what} are {fit}."),
        Evidence(
            log_score_tail(counts, chances, squares),
            f"{what} have {ratio:.4f} times the variance that is due.",
        ),
        Evidence(
            log_p,
            f"Of {noun}, {counts[weight]:,} have {weight} ones in {bits} bits, against "
            f"{counts.sum() * chances[weight]:,.3g} expected.",
        ),
    ]


class HammingWeight(Check):
    name = "hamming_weight"
    summary = "bit counts that depend on earlier ones, from bytes to long blocks"
    fewest_words = 256

    def prepare(self) -> None:
        tally, bits, noun = self.tally, self.layout.word_bits, self.layout.word_noun
        self._pairs = TupleTable(tally, "pairs of weights", weight_chances(bits), 2, 2)
        nouns = [f"the {noun}", self.layout.pair_noun]
        nouns += [f"blocks of {2**level:,} {noun}" for level in range(2, BLOCK_LEVELS)]
        self._blocks = [
            WeightTuples(tally, each, bits << level, (10, 8, 8)[level] if level < 3 else 6, 2)
            for level, each in enumerate(nouns)
        ]
        self._halves = WeightTuples(tally, f"the 16-bit parts of the {noun}", 16, 10, 4)
        self._bytes = WeightTuples(tally, f"the bytes of the {noun}", 8, 10, 4)
        self._low_bits = {
            8: WeightTuples(tally, f"the low bytes of the {noun}", 8, 8, 2),
            4: WeightTuples(tally, f"the low 4 bits of pairs of {noun}", 8, 8, 2),
        }
        self._lowest_bits = WeightTuples(tally, f"the lowest bits of 8 {noun} at a time", 8, 8, 2)
        self._for_bytes = self.thinned("single bytes", Pace(full=32, every=4))
        self._for_parts = self.thinned("16-bit parts and low bits", Pace(full=16, every=8))

    def feed(self, block: Block) -> None:
        counts: NDArray[Any] = block.marks.weights
        self._pairs.add(counts)
        for level, table in enumerate(self._blocks):
            if level:
                counts = pair_sums(counts, self.layout.word_bits << level)
            table.add(counts)
        self._lowest_bits.add(weights(block.marks.lowest_bits, 1))
        if part := self._for_bytes.part(block):
            self._bytes.add(weights(part.octets, 1))
        if part := self._for_parts.part(block):
            self._halves.add(weights(part.octets, 2))
            for bits, table in self._low_bits.items():
                table.add(weights(part.low_bits(bits), 1))

    def evidence(self) -> list[Evidence]:
        bits = self.layout.word_bits
        pairs = self._pairs.counts.reshape(bits + 1, bits + 1)
        sums = np.add.outer(np.arange(bits + 1), np.arange(bits + 1)).ravel()
        found = _of_weights(f"the {self.layout.word_noun}", pairs.sum(axis=0) + pairs.sum(axis=1))
        found += _of_weights(
            self.layout.pair_noun, np.bincount(sums, pairs.ravel()).astype(np.int64)
        )
        tables = [*self._blocks, self._bytes, self._halves, *self._low_bits.values()]
        tables.append(self._lowest_bits)
        dependent = [each for table in tables for each in table.evidence()]
        return found[:3] + dependent + found[3:]
