"""Are the rows of square bit matrices as independent, over GF(2), as they should be?

Statistic: for matrices of 32 to 1,024 rows, filled with high bits, low bits or one bit of each
    word: the sum of the squared shortfalls in rank, and the number of matrices of full rank.
Null law: the exact law of the rank; Chernoff's bound for the sum, binomial for the number.
Valid: at any length; run from 256 words.
"""

import math
from functools import cache

import numpy as np

from stattests.blocks import Block, Layout, Words, pack
from stattests.checks._bits import ranks
from stattests.checks.base import Check, Evidence, Pace
from stattests.checks.symbols import Side
from stattests.laws.tables import Reals
from stattests.laws.tails import LOG2, log_binomial_two_sided
from stattests.results import Severity

# Rows of a matrix, and how many such matrices a block may fill.
QUOTAS = {32: 256, 256: 2, 1024: 1}
PLAIN_RANK = 16  # the rows then take at most 2^16 patterns, which ordinary simulations exhaust
# A shortfall of d has chance near 2^(-d^2), so tilts up to log 2 are of use.
_TILTS = LOG2 * np.concatenate([2.0 ** np.arange(-10, -1), 1 - 2.0 ** np.arange(-1, -8, -1)])


@cache
def log_shortfall_chances(rows: int) -> Reals:
    """log P(rank = rows - d) for d = 0, 1, ..., rows."""
    # products[k] is the log of (1 - 1/2)(1 - 1/4) ... (1 - 2^-k).
    products = np.append(0, np.cumsum(np.log1p(-(0.5 ** np.arange(1, rows + 1)))))
    d = np.arange(rows + 1)
    result: Reals = -(d**2) * LOG2 + 2 * (products[rows] - products[d]) - products[rows - d]
    return result


@cache
def _log_moments(rows: int) -> Reals:
    tilted = log_shortfall_chances(rows) + np.outer(_TILTS, np.arange(rows + 1) ** 2)
    moments: Reals = np.logaddexp.reduce(tilted, axis=1)
    return moments


class Ranks:
    def __init__(self, layout: Layout, rows: int, side: Side, bits: int) -> None:
        self._rows, self._bits = rows, bits
        self._shift = layout.word_bits - bits if side == "high" else 0
        part = f"the {side}est bit" if bits == 1 else f"the {side} {bits} bits"
        self._noun = ("" if bits == layout.word_bits else f"{part} of ") + f"the {layout.word_noun}"
        self.count = self._full = self._squares = self._worst = 0

    def add(self, words: Words) -> None:
        each = self._rows**2 // self._bits
        count = min(len(words) // each, QUOTAS[self._rows])
        if count:
            fields = words[: count * each] >> np.uint32(self._shift) & np.uint32(2**self._bits - 1)
            matrices = pack(fields, self._bits, 32 // self._bits).reshape(count, self._rows, -1)
            shortfalls = self._rows - ranks(matrices)
            self.count += count
            self._full += int(np.count_nonzero(shortfalls == 0))
            self._squares += int(shortfalls @ shortfalls)
            self._worst = max(self._worst, int(shortfalls.max()))

    def evidence(self) -> list[Evidence]:
        what = f"Matrices of {self._rows} x {self._rows} bits from {self._noun}"
        chance = math.exp(log_shortfall_chances(self._rows)[0])
        severity: Severity = "serious" if self._rows - self._worst <= PLAIN_RANK else "subtle"
        chernoff = self.count * _log_moments(self._rows) - _TILTS * self._squares
        return [
            Evidence(
                min(0.0, float(chernoff.min())),
                f"{what} have ranks as low as {self._rows - self._worst}: "
                "the bits obey linear equations modulo 2.",
                severity,
            ),
            Evidence(
                log_binomial_two_sided(self._full, self.count, chance),
                f"{what} have full rank in {self._full / self.count:.1%} of cases, "
                f"not {chance:.1%}.",
                severity,
            ),
        ]


class MatrixRank(Check):
    name = "matrix_rank"
    summary = "bit matrices of low rank: linear equations modulo 2"
    fewest_words = 256
    pace = Pace(full=1, every=1024)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        widest = 32 if layout.word_bits == 32 else 16
        fields: list[tuple[Side, int]] = [("high", widest), ("low", 4), ("low", 1), ("high", 1)]
        self._views = [Ranks(layout, rows, *field) for rows in QUOTAS for field in fields]

    def feed(self, block: Block) -> None:
        for view in self._views:
            view.add(block.words)

    def evidence(self) -> list[Evidence]:
        return [found for view in self._views if view.count for found in view.evidence()]
