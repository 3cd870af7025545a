"""Does the number of ones in a word depend on the words before it?

Statistic: chi-squared on the weights of words and of pairs of words: alone, in overlapping triples
    of 16 classes, and in overlapping 6-tuples of 4 classes.
Null law: binomial weights, through the urn bound of `laws.tables`.
Valid: at any length; run from 256 words.
"""

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block, Layout
from stattests.checks.base import Check, Evidence, Pace
from stattests.checks.symbols import TupleTable, tuple_noun
from stattests.laws.tables import fit_weights, weight_chances


class WeightTables:
    def __init__(self, noun: str, bits: int) -> None:
        self._noun = noun
        self._chances = weight_chances(bits)
        self._counts = np.zeros(bits + 1, np.int64)
        # A weight's class is the sixteenth of the law in which its middle lies.
        middles = np.cumsum(self._chances) - self._chances / 2
        self._classes = np.minimum(16 * middles, 15).astype(np.uint16)
        class_chances = np.bincount(self._classes, self._chances, 16).astype(np.float64)
        self._tables = [TupleTable(class_chances, 4), TupleTable(class_chances, 2)]

    def add(self, weights: NDArray[np.uint8]) -> None:
        indices = weights.astype(np.intp)
        self._counts += np.bincount(indices, minlength=len(self._counts))
        classes = self._classes.take(indices, mode="clip")
        for table in self._tables:
            table.add(classes)

    def evidence(self) -> list[Evidence]:
        fit = fit_weights(self._counts, self._chances)
        found = [Evidence(fit.log_p, f"The bit counts of {self._noun} are {fit}.")]
        for table in self._tables:
            for length in (table.length - 1, table.length):
                fit = table.fit(length)
                finding = (
                    f"The bit counts of {self._noun} are dependent: their {tuple_noun(length)}"
                )
                found.append(Evidence(fit.log_p, f"{finding} are {fit}."))
        return found


class HammingWeight(Check):
    name = "hamming_weight"
    summary = "bit counts that depend on those of the words before"
    fewest_words = 256
    pace = Pace(full=16, every=128)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._single = WeightTables(f"the {layout.word_noun}", layout.word_bits)
        self._double = WeightTables(layout.pair_noun, 2 * layout.word_bits)

    def feed(self, block: Block) -> None:
        weights = np.bitwise_count(block.words)
        self._single.add(weights)
        self._double.add(weights[:-1:2] + weights[1::2])

    def evidence(self) -> list[Evidence]:
        return self._single.evidence() + self._double.evidence()
