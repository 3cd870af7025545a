"""Do nearby words differ in half of their bits?

A counter that is mixed too little, or streams whose states move in step, fail here first.

Statistic: the weight of the XOR of two words up to 16 apart, or of four in a row, for single and
    double words, and apart for each position modulo 4: its total and its chi-squared.
Null law: each XOR takes in a fresh word, so the XORs are independent and uniform. Totals are
    binomial; the tables go through the urn bound of `laws.tables`.
Valid: at any length; run from 256 words.
"""

import numpy as np

from stattests.blocks import Block, Layout
from stattests.checks._bits import xor_weights
from stattests.checks.base import Check, Evidence, Pace
from stattests.laws.tables import Counts, fit_weights, weight_chances
from stattests.laws.tails import best_of, log_binomial_two_sided

# (double words, lag, terms)
VIEWS = [
    *((False, lag, 2) for lag in (1, 2, 3, 4, 8, 16)),
    *((True, lag, 2) for lag in (1, 2, 4)),
    (False, 1, 4),
    (True, 1, 4),
]


class Avalanche(Check):
    name = "avalanche"
    summary = "nearby words that differ in too few or too many bits"
    fewest_words = 256
    pace = Pace(full=36, every=128)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._counts = np.zeros((len(VIEWS), 4, 65), np.int64)
        self._chances = {wide: weight_chances(layout.word_bits << wide) for wide in (False, True)}

    def feed(self, block: Block) -> None:
        for counts, view in zip(self._counts, VIEWS, strict=True):
            counts += xor_weights(block.words, *view)

    def evidence(self) -> list[Evidence]:
        found = []
        for counts, (wide, lag, terms) in zip(self._counts, VIEWS, strict=True):
            chances = self._chances[wide]
            counts = counts[:, : len(chances)]
            noun = self.layout.pair_noun if wide else f"the {self.layout.word_noun}"
            what = f"Among {noun}, the XOR of " + (
                f"two that are {lag} apart" if terms == 2 else "four in a row"
            )
            fit = fit_weights(counts, chances)
            found.append(_mean_weight(what, counts))
            found.append(Evidence(fit.log_p, f"{what} has bit counts that are {fit}."))
        return found


def _mean_weight(what: str, by_phase: Counts) -> Evidence:
    bits = by_phase.shape[1] - 1
    rows = np.vstack([by_phase.sum(axis=0), by_phase])
    ones, totals = rows @ np.arange(bits + 1), np.maximum(rows.sum(axis=1), 1)
    row = int((np.square(ones - totals * bits / 2) / totals).argmax())
    log_p = log_binomial_two_sided(int(ones[row]), int(rows[row].sum()) * bits)
    where = " at every fourth position" if row else ""
    return Evidence(
        best_of(log_p, len(rows)),
        f"{what} has {ones[row] / totals[row]:.3f} ones on average{where}, not {bits / 2:g}.",
    )
