"""If two words are close, are the words a fixed lag after them close too?

They are whenever a word depends smoothly on one earlier word, as in multiply-with-carry, whatever
the multiplier and however long the lag. They also are when a word gives away much of a small state.

Statistic: each word is paired with the last that had the same leading bits, so many that a window
    has some hundred pairs. At each lag up to 65,536: how many of the pairs have successors within
    1/8 and 1/256 of the range. For pairs of equal words, also the bytes of 4 words each side.
Null law: a pair is chosen by the past alone, and the later successor is fresh, so each is close
    with a known chance; the count goes into `log_count_tail`. Backwards in time the same holds.
Valid: at any length; run from 8,192 words.
"""

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block, Words
from stattests.engine.tally import Tally
from stattests.evidence import Evidence
from stattests.kernels._matches import close_successors, may_recur
from stattests.kernels.points import MOST_POINTS
from stattests.kernels.windows import Sampled
from stattests.laws.tails import best_of, log_count_tail

Pairs = NDArray[np.int64]  # rows of two positions, by rising second position

LAGS = 2**16
MOST_PAIRS = 512
CHANCES = (1 / 4, 1 / 128)  # of the two levels of `close_successors`
AROUND = np.array([-4, -3, -2, -1, 1, 2, 3, 4])
FEWEST_WORDS = 2**13


def close_pairs(words: Words, bits: int) -> Pairs:
    """Each position, and the last before it whose word has the same `bits` leading bits."""
    leading = words >> np.uint32(32 - bits)
    positions = may_recur(leading)
    positions = positions[leading[positions].argsort(kind="stable")]
    chained = np.flatnonzero(np.diff(leading[positions]) == 0)
    chained = chained[positions[chained + 1].argsort()]
    return np.column_stack([positions[chained], positions[chained + 1]])


def _most_in_excess(seen: NDArray[np.int64], expected: NDArray[np.float64]) -> tuple[int, float]:
    """The place of the count that most exceeds its mean, and its p-value among them all."""
    at = int(((seen - expected) / np.sqrt(expected + 1)).argmax())
    return at, best_of(float(log_count_tail(seen.flat[at], expected.flat[at])), seen.size)


class Successors:
    def __init__(self, tally: Tally, kind: str, noun: str) -> None:
        self._kind, self._noun = kind, noun
        self._close = tally.counts(kind, 2, LAGS)
        self._ended = tally.counts(f"{kind}, by the last lag tried", LAGS + 1)

    def add(self, words: Words, pairs: Pairs) -> None:
        pairs, lags = pairs[:MOST_PAIRS], min(LAGS, len(words))
        if len(pairs):
            self._close[:, :lags] += close_successors(words, np.ascontiguousarray(pairs), lags)
            np.add.at(self._ended, np.minimum(lags, len(words) - 1 - pairs[:, 1]), 1)

    def evidence(self) -> list[Evidence]:
        trials = self._ended[::-1].cumsum()[::-1][1:]
        lags = max(1, np.count_nonzero(trials))
        found = []
        for close, chance in zip(self._close[::-1], CHANCES[::-1], strict=True):
            at, log_p = _most_in_excess(close[:lags], chance * trials[:lags])
            finding = (
                f"Where two {self._noun} are {self._kind}, those at lag {at + 1:,} after them are "
                f"within 1/{2 / chance:.0f} of the range in {close[at]:,} of {trials[at]:,} cases, "
                f"against {chance * trials[at]:,.1f} expected. So each follows largely from the "
                f"one {at + 1:,} before, as in multiply-with-carry."
            )
            details = {"lag": at + 1}
            found.append(Evidence(log_p, finding, "subtle", details, is_steady=False))
        return found


class Neighbours(Sampled):
    name = "neighbours"
    summary = "close values whose successors at some long lag are close too; names the lag"
    fewest_words = FEWEST_WORDS
    routine_bytes = 2**17

    def prepare(self) -> None:
        noun = self.layout.word_noun
        self._close = Successors(self.tally, "close", noun)
        self._equal = Successors(self.tally, "equal", noun)
        # For equal words, by lag and by byte: the equal low 4 bits and equal bytes; and the pairs.
        self._bytes = self.tally.counts("bytes around equal words", len(AROUND), 2, 4)
        self._pairs = self.tally.counts("pairs of equal words", len(AROUND))

    def examine(self, window: Block) -> None:
        words, width = window.words[:MOST_POINTS], self.layout.word_bits
        if len(words) < FEWEST_WORDS // 2:
            return
        aligned = words << np.uint32(32 - width) if width < 32 else words
        bits = min(width, 2 * len(words).bit_length() - 10)
        pairs = close_pairs(aligned, bits)
        equal = pairs[words[pairs[:, 0]] == words[pairs[:, 1]]]
        if bits < width:
            self._close.add(aligned, pairs)
        self._equal.add(aligned, equal)
        for row, lag in enumerate(AROUND):
            inside = equal[(equal[:, 0] + lag >= 0) & (equal[:, 1] + lag < len(words))] + lag
            xors = (words[inside[:, 0]] ^ words[inside[:, 1]]).view(np.uint8).reshape(-1, 4)
            self._bytes[row] += [(xors & 15 == 0).sum(axis=0), (xors == 0).sum(axis=0)]
            self._pairs[row] += len(inside)

    def evidence(self) -> list[Evidence]:
        seen = self._bytes[:, :, : self.layout.word_bits // 8]
        expected = np.broadcast_to(
            np.multiply.outer(self._pairs, [[1 / 16], [1 / 256]]), seen.shape
        )
        at, log_p = _most_in_excess(seen, expected)
        row, is_whole, byte = map(int, np.unravel_index(at, seen.shape))
        lag = int(AROUND[row])
        around = Evidence(
            log_p,
            f"Where two {self.layout.word_noun} are equal, those {abs(lag)} "
            f"{'after' if lag > 0 else 'before'} them agree in bits {8 * byte}-"
            f"{8 * byte + 3 + 4 * is_whole} in {seen.flat[at]:,} of {self._pairs[row]:,} cases, "
            f"against {expected.flat[at]:,.1f} expected: one output gives away much of the state.",
            "subtle",
            {"lag": lag},
            is_steady=False,
        )
        return [*self._close.evidence(), *self._equal.evidence(), around]
