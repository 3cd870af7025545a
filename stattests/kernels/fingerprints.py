"""Finds copies at any distance, from a sample of the stream that its own content chooses.

Within a segment, and within the first GiB, every fingerprint is compared with every other. Beyond,
the sample is thinned by its content, so that memory stays flat: a distant copy must then be longer.
"""

import math

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block, Layout, Octets
from stattests.engine.tally import Sample, Strongest, Tally
from stattests.evidence import Evidence, combined
from stattests.kernels._matches import fingerprints
from stattests.results import Severity

Rows = NDArray[np.uint64]  # a hash of the 128 bits, their second half, and their position in bits

FINGERPRINT_BITS = 128
SPACING = 512  # bytes from anchor to anchor, on average; for one bit of each value, 4,096 values
UNTHINNED_BYTES = 2**30
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Fingerprints:
    """Follows numbers in range(size), one for each value, packed end to end."""

    def __init__(self, tally: Tally, layout: Layout, size: int, noun: str) -> None:
        self._layout, self._size, self._noun = layout, size, noun
        self._bits = (size - 1).bit_length()
        spacing = SPACING / layout.value_bytes if size == layout.size else 8 * SPACING
        # Where the range is no power of two, a bit holds less than a bit of entropy.
        pattern = math.log2(spacing) * self._bits / math.log2(size) + math.log2(self._bits)
        self._zeros = min(16, max(8, round(pattern) - 1))
        self._spacing = spacing
        self._sample = tally.keep("sample", Sample(3))
        self._within = tally.keep("within segments", Strongest())
        self._open: list[Rows] = []
        self._last: Block | None = None

    def add(self, packed: Octets, block: Block) -> None:
        room = 16 + int(4 * len(block.values) / self._spacing)  # bounds a stream of mostly zeros
        rows = fingerprints(packed, self._zeros, room)
        rows[:, 0] = (rows[:, 0] + (rows[:, 1] + np.uint64(1)) * _GOLDEN) * _GOLDEN
        rows[:, 2] += np.uint64(block.position * self._bits)
        self._open.append(rows)
        self._last = block

    def end_segment(self) -> None:
        if self._last is not None:
            rows = np.concatenate(self._open)
            found, copies = self._search([rows])
            self._within.offer(found)
            halvings = (self._last.offset // UNTHINNED_BYTES).bit_length()
            self._sample.add(np.delete(rows, copies, axis=0) if len(copies) else rows, halvings)
            self._open, self._last = [], None

    def evidence(self, severity: Severity) -> Evidence:
        across, _ = self._search(self._sample.chunks + self._open)
        found = combined([self._within.evidence, across])
        return found._replace(severity=severity, is_steady=False)

    def _search(self, chunks: list[Rows]) -> tuple[Evidence, NDArray[np.intp]]:
        """The commonest distance between equal fingerprints, and the rows that repeat another."""
        hashes = np.concatenate([chunk[:, 0] for chunk in chunks])
        hashes.sort()
        if (hashes[1:] != hashes[:-1]).all():
            return Evidence(), np.empty(0, np.intp)
        rows = np.concatenate(chunks)
        order = rows[:, 0].argsort(kind="stable")
        pairs = np.flatnonzero((rows[order[1:], :2] == rows[order[:-1], :2]).all(axis=1))
        if not len(pairs):
            return Evidence(), np.empty(0, np.intp)
        earlier, later = rows[order[pairs], 2], rows[order[pairs + 1], 2]
        lags, times = np.unique(later - earlier, return_counts=True)
        lag = int(lags[times.argmax()])
        return self._describe(lag, later[later - earlier == lag]), order[pairs + 1]

    def _describe(self, lag: int, places: NDArray[np.uint64]) -> Evidence:
        first, last, count = int(places.min()), int(places.max()), len(places)
        whole = max(1, FINGERPRINT_BITS // self._bits - 1)  # values that any fingerprint holds
        log_match = -whole * math.log(self._size)
        if self._size.bit_count() == 1:
            log_match = -FINGERPRINT_BITS * math.log(2)
        # Each of the places, and the lag, is charged n (log n)^2, and such charges sum to below 1.
        log_place = math.log(last) + 2 * math.log(math.log(last))
        log_p = min(0.0, log_place + count * (log_place + log_match))

        def byte(bit: int) -> int:
            return bit * self._layout.value_bytes // self._bits

        values, left = divmod(lag, self._bits)
        distance = f"{lag:,} bits" if left else f"{values:,} values"
        length = byte(last - first + FINGERPRINT_BITS)
        return Evidence(
            log_p,
            f"{self._noun} repeats itself after {distance}: {length:,} bytes or more, near byte "
            f"{byte(first - lag):,}, come again near byte {byte(first):,}. That is a cycle, or a "
            "block that was delivered twice.",
            details={"lag": values, "original": byte(first - lag), "copy": byte(first)},
            is_cause=count >= 64,
        )
