"""What the two searches for integer relations share: views of the stream, and the judge.

A search may try anything on the first values. Its relation is then judged on later ones alone. Each
later window ends in a fresh value, so under the null law its residue is uniform on a known coset,
whatever came before, and the number of small residues is at most binomial.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stattests.blocks import Block, Layout, Prefix
from stattests.laws.tails import best_of, log_binomial_tail
from stattests.sources.source import Values

SMALLEST_RANGE = 256  # below it, too many relations hold by chance for a search to succeed
MOST_WINDOWS = 512
FEWEST_WINDOWS = 12
_REVERSED_BYTES = np.array([int(f"{byte:08b}"[::-1], 2) for byte in range(256)], np.uint8)


class View:
    """The start of a stream of numbers in range(size), derived from the blocks."""

    def __init__(self, name: str, size: int, pick: Callable[[Block], Values], length: int) -> None:
        self.name, self.size, self._pick = name, size, pick
        self._prefix = Prefix(length)

    def feed(self, block: Block) -> None:
        if not self._prefix.is_full:
            self._prefix.extend(self._pick(block))

    @property
    def values(self) -> Values:
        return self._prefix.values


class Unpacked(View):
    def __init__(self, bits: int, length: int) -> None:
        name = f"packed {bits}-bit fields"
        super().__init__(
            name, 2**bits, lambda block: block.values.view(np.uint8), length * bits // 8
        )
        self._bits = bits
        self._fields: Values = np.empty(0, np.uint64)

    @property
    def values(self) -> Values:
        count = 8 * len(self._prefix.values) // self._bits
        if count > len(self._fields):
            bits = np.unpackbits(self._prefix.values, count=count * self._bits, bitorder="little")
            self._fields = bits.reshape(count, -1) @ (1 << np.arange(self._bits, dtype=np.uint64))
        return self._fields


def main_views(layout: Layout, length: int) -> list[View]:
    """The values, and the words where they are something else."""
    views = []
    if layout.size >= SMALLEST_RANGE:
        views.append(View("values", layout.size, lambda block: block.values, length))
    if not views or (layout.is_binary and not layout.words_are_values):
        views.append(View(layout.word_noun, 2**layout.word_bits, lambda block: block.words, length))
    return views


def reversed_view(layout: Layout, length: int) -> View:
    def reverse(block: Block) -> Values:
        mirrored = _REVERSED_BYTES[block.words[:length].byteswap().view(np.uint8)].view(np.uint32)
        return mirrored >> np.uint32(32 - layout.word_bits)

    return View(f"bit-reversed {layout.word_noun}", 2**layout.word_bits, reverse, length)


def unpacked_views(layout: Layout, length: int) -> list[View]:
    """Fields of the usual odd widths, in case the bytes hold them packed end to end."""
    if not layout.raw_words:
        return []
    return [Unpacked(bits, length) for bits in (24, 31, 48)]


@dataclass(frozen=True)
class Judgement:
    log_p: float
    hits: int
    windows: int
    tolerance: int


def judge_residues(
    distances: Sequence[int], size: int, chance: Callable[[int], float]
) -> Judgement:
    """The best of the tolerances 0, 1, 3, 7, ...; `chance` bounds P(distance <= tolerance)."""
    levels = size.bit_length()
    within = Counter(distance.bit_length() for distance in distances)
    best = Judgement(0.0, 0, len(distances), 0)
    hits = 0
    for level in sorted(within):
        hits += within[level]
        tolerance = 2**level - 1
        log_p = best_of(log_binomial_tail(hits, len(distances), chance(tolerance)), levels)
        if log_p < best.log_p:
            best = Judgement(log_p, hits, len(distances), tolerance)
    return best


def judge_sum(coefficients: Sequence[int], columns: Sequence[Values], size: int) -> Judgement:
    """Does sum(coefficient * column) stay nearly constant modulo size, from window to window?

    The last column holds the newest value of each window, and its coefficient is not 0. The first
    window only sets the constant, so it may be one that the search saw.
    """
    if size.bit_count() == 1:  # arithmetic modulo 2^64 is exact modulo size too
        factors = np.array([c % size for c in coefficients], np.uint64)
        steps = np.diff(factors @ np.array(columns, np.uint64)) & np.uint64(size - 1)
    else:
        kind = np.int64 if size * sum(map(abs, coefficients)) < 2**62 else object
        steps = np.diff(np.array(coefficients, kind) @ np.array(columns).astype(kind)) % size
    # A fresh value times the last coefficient takes every `coset`-th residue equally often.
    coset = math.gcd(coefficients[-1], size)
    return judge_residues(
        [min(step, size - step) for step in steps.tolist()],
        size,
        lambda tolerance: (2 * tolerance // coset + 1) * coset / size,
    )


def describe_hits(judgement: Judgement, size: int) -> str:
    closeness = "exactly" if not judgement.tolerance else f"to {judgement.tolerance / size:.0e}"
    return f"{closeness}, in {judgement.hits} of {judgement.windows} fresh cases"
