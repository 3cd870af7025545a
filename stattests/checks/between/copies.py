"""Streams that are copies of one another.

If two streams overlap within the data read, then the start of one lies somewhere in the other. So
each stream's first window, of 128 bits or more, is sought at every position of every stream. A
given pair of windows is equal with chance size^-length.
"""

import math

import numpy as np

from stattests.blocks import Layout
from stattests.checks._tallies import find_windows
from stattests.checks.base import Evidence
from stattests.laws.tails import best_of
from stattests.sources.source import Values

WINDOW_BITS = 128


def _first_equal_columns(table: Values) -> tuple[list[int], int]:
    """The first pair of equal columns, if any, and how many columns repeat an earlier one."""
    _, firsts, kinds = np.unique(table, axis=1, return_index=True, return_inverse=True)
    originals = firsts[kinds.ravel()]
    repeats = np.flatnonzero(originals != np.arange(table.shape[1]))
    return ([int(originals[repeats[0]]), int(repeats[0])] if len(repeats) else []), len(repeats)


def subtract(first: Values, second: Values, size: int) -> Values:
    """first - second modulo size, in the same unsigned type."""
    difference: Values = first - second
    if size.bit_count() == 1:
        return difference & difference.dtype.type(size - 1)
    return np.where(first < second, difference + size, difference)


class Copies:
    def __init__(self, layout: Layout) -> None:
        self._size, self._streams, self._binary = layout.size, layout.streams, layout.is_binary
        self._length = math.ceil(WINDOW_BITS / math.log2(layout.size))
        self._shift = -(-64 // self._length)
        self._rows = 0
        self._recent: Values = np.empty((0, layout.streams), layout.dtype)
        self._starts: Values | None = None
        self._hashes = np.zeros(layout.streams, np.uint64)
        self._wanted = np.zeros(2**20, np.uint8)
        self._owners: dict[int, list[int]] = {}
        self._aligned = self._shifted = Evidence()

    def add(self, rows: Values) -> None:
        held = len(self._recent)
        self._recent = table = np.concatenate([self._recent, rows])
        if self._starts is None:
            if len(table) <= self._length:
                return
            self._begin(table)
            held = self._rows = self._length
        if not self._shifted.finding:
            self._seek(table, held)
        self._rows += len(table) - held
        self._recent = table[-self._length :].copy()

    def _roll(self, rows: Values) -> list[list[int]]:
        room = 1024 + rows.size * self._streams // 2**18
        wide = np.ascontiguousarray(rows, np.uint64)
        found: list[list[int]] = find_windows(
            wide, self._shift, self._hashes, self._wanted, room
        ).tolist()
        return found

    def _begin(self, table: Values) -> None:
        self._starts = table[: self._length].copy()
        self._roll(self._starts)
        self._wanted[self._hashes >> np.uint64(44)] = 1
        for stream, digest in enumerate(self._hashes.tolist()):
            self._owners.setdefault(digest, []).append(stream)

        head = table[: self._length + 1]
        forms = {
            "are identical, like those of forked workers": head[:-1],
            "differ by a constant": subtract(head[1:], head[:-1], self._size),
        }
        if self._binary:
            forms["differ by XOR with a constant"] = head[1:] ^ head[:-1]
        for rank, (relation, form) in enumerate(forms.items()):
            pair, count = _first_equal_columns(form)
            if pair:
                finding = (
                    f"Streams {pair[0]} and {pair[1]} {relation} (their starts were compared)."
                )
                if count > 1:
                    finding += f" In all, {count:,} of the {self._streams:,} follow an earlier one."
                case = "correlated" if rank else "identical"
                self._aligned = self._match(len(forms), finding, {"case": case, "pair": pair})
                return

    def _seek(self, table: Values, held: int) -> None:
        assert self._starts is not None
        for row, stream, digest in self._roll(table[held:]):
            window = table[held + row + 1 - self._length : held + row + 1, stream]
            for copy in self._owners.get(digest, ()):
                if copy != stream and np.array_equal(window, self._starts[:, copy]):
                    offset = self._rows + row + 1 - self._length
                    self._shifted = self._match(
                        self._rows + len(table) - held,
                        f"Stream {copy} is a shifted copy of stream {stream}: its first "
                        f"{self._length} values stand there at offset {offset:,}.",
                        {"case": "shifted", "pair": [stream, copy], "offset": offset},
                    )
                    return

    def _match(self, places: int, finding: str, details: dict[str, object]) -> Evidence:
        # The n-th place is charged n (n + 1), so that the charges sum to 1 however far we read.
        tries = self._streams**2 * places * (places + 1)
        log_p = best_of(-self._length * math.log(self._size), tries)
        return Evidence(log_p, finding, "serious", details)

    def evidence(self) -> list[Evidence]:
        return [self._aligned, self._shifted]
