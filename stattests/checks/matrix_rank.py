"""Are the rows of square bit matrices as independent, over GF(2), as they should be?

Statistic: for matrices of 32 to 8,192 rows, filled with high bits, low bits or one bit of each
    word: the sum of the squared shortfalls in rank, and the number of matrices of full rank.
    Each size of matrix starts when the windows have grown enough for it.
Null law: the exact law of the rank; Chernoff's bound for the sum, binomial for the number.
Valid: at any length; run from 256 words.
"""

import math
from functools import cache

import numpy as np

from stattests.blocks import Block, Layout, Words
from stattests.engine.segments import MIB
from stattests.engine.tally import Strongest, Tally
from stattests.evidence import Evidence
from stattests.kernels._bits import ranks
from stattests.kernels._fields import pack_bits
from stattests.kernels.symbols import Side
from stattests.kernels.windows import Sampled
from stattests.laws.tables import Reals
from stattests.laws.tails import LOG2, log_binomial_two_sided
from stattests.results import Severity

# Rows of a matrix: the least window for it, and how many such matrices a window may fill.
SIZES = {32: (0, 64), 256: (0, 2), 1024: (2**17, 1), 2048: (2**19, 1)}
SIZES |= {4096: (16 * MIB, 1), 8192: (64 * MIB, 1)}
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
    def __init__(self, tally: Tally, layout: Layout, rows: int, side: Side, bits: int) -> None:
        self.rows, self._bits = rows, bits
        self._shift = layout.word_bits - bits if side == "high" else 0
        part = f"the {side}est bit" if bits == 1 else f"the {side} {bits} bits"
        noun = ("" if bits == layout.word_bits else f"{part} of ") + f"the {layout.word_noun}"
        self._noun = f"Matrices of {rows} x {rows} bits from {noun}"
        # The matrices, those of full rank, and the sum of the squared shortfalls.
        self._sums = tally.counts(self._noun, 3)
        self._worst = tally.keep(f"{self._noun}, worst", Strongest())

    def add(self, words: Words, quota: int) -> None:
        each = self.rows**2 // self._bits
        if count := min(len(words) // each, quota):
            packed = pack_bits(words[: count * each] >> np.uint32(self._shift), self._bits)
            shortfalls = self.rows - ranks(packed.view(np.uint32).reshape(count, self.rows, -1))
            self._sums += np.array([count, (shortfalls == 0).sum(), shortfalls @ shortfalls])
            rank = self.rows - int(shortfalls.max())
            severity: Severity = "serious" if rank <= PLAIN_RANK else "subtle"
            finding = (
                f"{self._noun} have ranks as low as {rank}: "
                "the bits obey linear equations modulo 2."
            )
            self._worst.offer(Evidence(-((self.rows - rank) ** 2) * LOG2, finding, severity))

    def evidence(self) -> list[Evidence]:
        count, full, squares = self._sums.tolist()
        if not count:
            return []
        chance = math.exp(log_shortfall_chances(self.rows)[0])
        chernoff = count * _log_moments(self.rows) - _TILTS * squares
        worst = self._worst.evidence
        return [
            Evidence(
                min(0.0, float(chernoff.min())), worst.finding, worst.severity, is_steady=False
            ),
            Evidence(
                log_binomial_two_sided(full, count, chance),
                f"{self._noun} have full rank in {full / count:.1%} of cases, not {chance:.1%}.",
                worst.severity or "subtle",
                is_steady=False,
            ),
        ]


class MatrixRank(Sampled):
    name = "matrix_rank"
    summary = "bit matrices of low rank: linear equations modulo 2"
    fewest_words = 256
    routine_bytes = 2**16

    def prepare(self) -> None:
        widest = 32 if self.layout.word_bits == 32 else 16
        fields: list[tuple[Side, int]] = [("high", widest), ("low", 4), ("low", 1), ("high", 1)]
        self._kinds = [Ranks(self.tally, self.layout, n, *field) for n in SIZES for field in fields]

    def examine(self, window: Block) -> None:
        for kind in self._kinds:
            least, quota = SIZES[kind.rows]
            if window.bytes >= least:
                kind.add(window.words, quota)

    def evidence(self) -> list[Evidence]:
        return [found for kind in self._kinds for found in kind.evidence()]
