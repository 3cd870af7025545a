"""Does each byte of a value, and each pair of bytes, take all of its patterns equally often?

`chi_squared` reads the two ends of a value. A fault on one byte lane of a bus can sit between them,
and a generator with a state of 32 bits or so spreads its 16-bit patterns too evenly.

Statistic: for each byte, each 16 bits, and the lowest bits of 16 words: chi-squared on their
    patterns, and the one that strays most. For each 16 bits, also the most biased XOR of some.
Null law: the urn bound of `laws.tables`; the binomial law for a single pattern or XOR.
Valid: at any length; run from 64 values.
"""

from functools import cache

import numpy as np

from stattests.blocks import Block
from stattests.checks.base import Check, Evidence
from stattests.engine.tally import Histogram
from stattests.kernels._tallies import add_halves
from stattests.kernels.positions import Positions
from stattests.kernels.tuples import UNREMARKABLE, transform
from stattests.laws.tables import Counts, Reals, fit_table, worst_cell
from stattests.laws.tails import best_of, log_binomial_two_sided

_WALSH = np.array([[1.0, 1.0], [1.0, -1.0]])


@cache
def _uniform(cells: int) -> Reals:
    return np.full(cells, 1 / cells)


def _patterns(what: str, counts: Counts) -> list[Evidence]:
    chances = _uniform(len(counts))
    (cell, log_p), fit = worst_cell(counts, chances), fit_table(counts, chances)
    is_too_even = fit.chi2 < fit.freedom
    return [
        Evidence(
            log_p,
            f"{what} read {cell:#04x} in {counts[cell]:,} cases, "
            f"against {counts.sum() / len(counts):,.1f} expected.",
        ),
        Evidence(
            fit.log_p,
            f"{what} are {fit}"
            + (", as when a run uses up much of a short period." if is_too_even else "."),
            is_steady=not is_too_even,
        ),
    ]


def _worst_xor(what: str, counts: Counts, first_bit: int) -> Evidence:
    bits, total = len(counts).bit_length() - 1, int(counts.sum())
    sizes = np.abs(transform(counts, 1 / len(counts), _WALSH, bits)[0, 1:])
    mask = 1 + int(sizes.argmax())
    if sizes[mask - 1] ** 2 < UNREMARKABLE**2 * total:
        return Evidence()
    odd = int(counts[np.bitwise_count(np.arange(len(counts)) & mask) % 2 == 1].sum())
    chosen = ", ".join(str(first_bit + bit) for bit in range(bits) if mask >> bit & 1)
    return Evidence(
        best_of(log_binomial_two_sided(odd, total), len(counts)),
        f"The XOR of bits {chosen} of {what} is 1 in {odd / total:.4%} of cases, not 50%.",
    )


class ByteFrequency(Check):
    name = "byte_frequency"
    summary = "8 or 16 bits of the values that favour or avoid some patterns, or are too even"
    version = 2

    def prepare(self) -> None:
        self._positions = Positions(self.layout)
        self._halves = self.tally.keep(
            "halves", Histogram(max(1, self._positions.stride // 16) << 16)
        )
        self._lowest_bits = self.tally.keep("lowest bits", Histogram(2**16))

    @property
    def needs(self) -> int:
        return self._positions.needs

    def feed(self, block: Block) -> None:
        add_halves(block.marks.lowest_bits, self._lowest_bits)
        if (counts := block.half_counts) is None:
            add_halves(block.plain.view(np.uint8), self._halves)
        else:
            self._halves.add(counts)

    def evidence(self) -> list[Evidence]:
        # By the high byte and the low byte of each half.
        tables = list(self._halves.export().reshape(-1, 256, 256))
        return self._of_bytes(tables) + self._of_halves(tables) + self._of_lowest_bits()

    def _of_lowest_bits(self) -> list[Evidence]:
        counts = self._lowest_bits.export()
        if counts.sum() < 2**10:
            return []
        what = f"The lowest bits of 16 {self.layout.word_noun} in a row"
        return [found._replace(weight=0.5) for found in _patterns(what, counts)]

    def _of_bytes(self, tables: list[Counts]) -> list[Evidence]:
        positions = self._positions
        lanes = np.array([table.sum(axis=axis) for table in tables for axis in (0, 1)])
        by_byte = lanes.reshape(-1, positions.stride // 8, 256).sum(axis=0)
        found = []
        for low in range(0, positions.bits, 8):
            bits = min(8, positions.bits - low)
            what = f"Bits {low}-{low + bits - 1} of the {positions.noun}"
            found += _patterns(what, by_byte[low // 8, : 2**bits])
        return found

    def _of_halves(self, tables: list[Counts]) -> list[Evidence]:
        positions, noun = self._positions, self._positions.noun
        if self.values < 2**10 or not tables[0].any():
            return []
        if positions.stride == 8:
            possible = slice(2**positions.bits)
            counts = tables[0][possible, possible].ravel()
            what = f"pairs of {noun}"
            return [*_patterns(what.capitalize(), counts), _worst_xor(what, counts, 0)]
        found = []
        for place, low in enumerate(range(0, positions.bits - 8, 16)):
            bits = min(16, positions.bits - low)
            counts = tables[place].ravel()[: 2**bits]
            found += _patterns(f"Bits {low}-{low + bits - 1} of the {noun}", counts)
            found.append(_worst_xor(f"the {noun}", counts, low))
        if positions.bits in (32, 64):
            found += _patterns(
                f"The 16-bit parts of the {noun}", sum(tables[1:], tables[0]).ravel()
            )
        return found
