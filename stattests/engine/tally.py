"""What a test remembers of the data: named parts that merge exactly, and travel as plain arrays.

Sums are integers, so that the order in which workers add them up changes no digit.
"""

import json
from collections.abc import Mapping
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from stattests.evidence import CONCLUSIVE, Evidence
from stattests.kernels._tallies import flush

Arrays: TypeAlias = dict[str, NDArray[Any]]


class Part(Protocol):
    def export(self) -> NDArray[Any]: ...

    def merge(self, later: NDArray[Any]) -> None: ...


P = TypeVar("P", bound=Part)


class Count:
    def __init__(self) -> None:
        self.total = 0

    def export(self) -> NDArray[np.int64]:
        return np.array([self.total], np.int64)

    def merge(self, later: NDArray[Any]) -> None:
        self.total += int(later[0])


class Sums:
    """Counts, or real numbers in whole multiples of a small unit."""

    def __init__(self, *shape: int) -> None:
        self.totals = np.zeros(shape, np.int64)

    def export(self) -> NDArray[np.int64]:
        return self.totals

    def merge(self, later: NDArray[Any]) -> None:
        self.totals += later.reshape(self.totals.shape)


class Histogram(Sums):
    """Counts that a compiled loop raises in a narrow table, which stays in cache."""

    def __init__(self, cells: int) -> None:
        super().__init__(cells)
        self._recent = np.zeros(cells, np.uint16)
        self._is_flushed = True

    @property
    def recent(self) -> NDArray[np.uint16]:
        """The narrow table, for whoever is about to raise it."""
        self._is_flushed = False
        return self._recent

    def add(self, counts: NDArray[np.uint8]) -> None:
        """Some whole tables of small counts, end to end."""
        tables, recent = counts.reshape(-1, len(self.totals)), self.recent
        if recent.max() >= 2**16 - 255 * len(tables):
            flush(self)
        for table in tables:
            recent += table

    def export(self) -> NDArray[np.int64]:
        if not self._is_flushed:
            flush(self)
            self._is_flushed = True
        return self.totals


class Strongest:
    """The least of many p-values, in the words of the first conclusive finding."""

    def __init__(self) -> None:
        self._log_p = 0.0
        self._shown = Evidence()

    @property
    def evidence(self) -> Evidence:
        return self._shown._replace(log_p=self._log_p)

    def offer(self, found: Evidence) -> None:
        self._log_p = min(self._log_p, found.log_p)
        self._shown = min(self._shown, found, key=_telling)

    def export(self) -> NDArray[np.uint8]:
        return np.frombuffer(json.dumps(self.evidence._asdict()).encode(), np.uint8)

    def merge(self, later: NDArray[Any]) -> None:
        self.offer(Evidence(**json.loads(later.tobytes())))


def _telling(found: Evidence) -> tuple[float, bool]:
    return max(found.log_p, CONCLUSIVE), found.severity == "subtle"


class Sample:
    """Rows chosen from the data, in order. Thinning keeps those whose first number is small."""

    def __init__(self, width: int) -> None:
        self.chunks = [np.empty((0, width), np.uint64)]
        self._halvings = 0

    @property
    def rows(self) -> NDArray[np.uint64]:
        if len(self.chunks) > 1:
            self.chunks = [np.concatenate(self.chunks)]
        return self.chunks[0]

    def add(self, rows: NDArray[np.uint64], halvings: int = 0) -> None:
        """Add rows, and keep 1 in 2^halvings of all the rows so far, or fewer."""
        if halvings > self._halvings:
            self._halvings = halvings
            self.chunks = [self._thinned(chunk) for chunk in self.chunks]
        self.chunks.append(self._thinned(rows))

    def _thinned(self, rows: NDArray[np.uint64]) -> NDArray[np.uint64]:
        return rows.compress(rows[:, 0] < 2**64 >> self._halvings, 0) if self._halvings else rows

    def export(self) -> NDArray[np.uint64]:
        header = np.full((1, self.chunks[0].shape[1]), self._halvings, np.uint64)
        return np.concatenate([header, *self.chunks])

    def merge(self, later: NDArray[Any]) -> None:
        self.add(later[1:].astype(np.uint64, copy=False), int(later[0, 0]))


class Tally:
    """The parts of one test, by name."""

    def __init__(self) -> None:
        self._parts: dict[str, Part] = {}
        self._prefix = ""

    def keep(self, name: str, part: P) -> P:
        assert self._prefix + name not in self._parts, name
        self._parts[self._prefix + name] = part
        return part

    def counts(self, name: str, *shape: int) -> NDArray[np.int64]:
        """Zeros, to be added to in place."""
        return self.keep(name, Sums(*shape)).totals

    def under(self, name: str) -> "Tally":
        """The same tally, for a helper whose parts need names of their own."""
        inner = Tally()
        inner._parts, inner._prefix = self._parts, f"{self._prefix}{name}: "
        return inner

    def export(self) -> Arrays:
        return {name: part.export() for name, part in self._parts.items()}

    def merge(self, later: Mapping[str, NDArray[Any]]) -> None:
        """Take in the exported tally of the data that follows."""
        for name, part in self._parts.items():
            part.merge(later[name])


def narrowed(arrays: Arrays) -> Arrays:
    """The same numbers in the smallest types that hold them, for a wire or a disk."""

    def narrow(array: NDArray[Any]) -> NDArray[Any]:
        if array.dtype != np.int64 or not array.size:
            return array
        reach = max(int(array.max()), -int(array.min()))
        return array.astype(np.min_scalar_type(-reach - 1), copy=False)

    return {name: narrow(array) for name, array in arrays.items()}
