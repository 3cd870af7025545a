"""Tests that need little data and much time, and so read windows spread through the stream."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from stattests.blocks import Block
from stattests.checks.base import Check
from stattests.engine.segments import HEAD_BYTES, Span, search_depth, since_window
from stattests.engine.tally import Strongest
from stattests.evidence import CONCLUSIVE, Evidence, combined


def _left(block: Block, length: int) -> int:
    """How many of a block's bytes lie within the first `length` of a window."""
    return max(0, min(block.bytes, length - since_window(block.offset)))


class Windowed(Check):
    """Collects each window, and hands it to `examine` in one piece."""

    _blocks: list[Block] | None = None  # None between windows

    @abstractmethod
    def window_bytes(self, segment: Span) -> int: ...

    @abstractmethod
    def examine(self, window: Block) -> None: ...

    def examines(self, block: Block) -> int:
        return _left(block, self.window_bytes(block.segment))

    def feed(self, block: Block) -> None:
        if length := _left(block, self.window_bytes(block.segment)):
            self._blocks = [*(self._blocks or []), block.head(length)]
        else:
            self.end_segment()

    def _window(self) -> Block | None:
        if self._blocks and len(self._blocks) > 1:
            values = np.concatenate([block.values for block in self._blocks])
            self._blocks = [Block(self.layout, values, self._blocks[0].offset)]
        return self._blocks[0] if self._blocks else None

    def end_segment(self) -> None:
        if window := self._window():
            self._blocks = None
            self.examine(window)


class Sampled(Windowed):
    """Adds up counts over its windows. In the first segment, each block is a window."""

    routine_bytes: ClassVar[int]

    def window_bytes(self, segment: Span) -> int:
        return search_depth(segment) or self.routine_bytes

    def feed(self, block: Block) -> None:
        super().feed(block)
        if not block.segment.start:
            self.end_segment()


@dataclass(frozen=True)
class Probe:
    """One search, which reads at most `values` values."""

    values: int
    run: Callable[[Block], Evidence]
    is_routine: bool = True  # it runs in every segment, and not only where the search is deep
    stride: int = 1  # it uses 1 in so many of those values


class Selection(NamedTuple):
    probes: list[Probe]
    spanned: int  # the bytes of a window
    used: int  # the most of those that any one probe uses


class Search(Windowed):
    """Runs its probes on each window, and keeps the strongest finding.

    The first window is also searched while it grows, so that little data is enough.
    """

    def prepare(self) -> None:
        self._strongest = self.tally.keep("strongest", Strongest())
        self._selections: dict[int, Selection] = {}  # by depth
        self._known: dict[int, tuple[int, Evidence]] = {}  # by probe, for the growing window

    @abstractmethod
    def probes(self, depth: int) -> list[Probe]:
        """Those for a window of at most `depth` bytes, the cheapest and plainest first."""

    def _selection(self, segment: Span) -> Selection:
        depth = search_depth(segment)
        if depth not in self._selections:
            probes = [p for p in self.probes(depth or HEAD_BYTES) if depth or p.is_routine]
            spanned = max((probe.values for probe in probes), default=0)
            used = max((probe.values // probe.stride for probe in probes), default=0)
            lengths = (
                min(n * self.layout.value_bytes, depth or HEAD_BYTES) for n in (spanned, used)
            )
            self._selections[depth] = Selection(probes, *lengths)
        return self._selections[depth]

    def window_bytes(self, segment: Span) -> int:
        return self._selection(segment).spanned

    def examines(self, block: Block) -> int:
        return _left(block, self._selection(block.segment).used)

    def is_settled(self, found: list[Evidence]) -> bool:
        """Whether the probes still to come could add nothing."""
        return found[-1].log_p < 3 * CONCLUSIVE

    def in_order(self, found: list[Evidence]) -> list[Evidence]:
        """The most telling first."""
        return found

    def _search(self, window: Block) -> Evidence:
        probes, found = self._selection(window.segment).probes, []
        for index, probe in enumerate(probes):
            part = window.head(probe.values * self.layout.value_bytes)
            if self._known.get(index, (0,))[0] != part.bytes:
                self._known[index] = part.bytes, probe.run(part)
            evidence = self._known[index][1]
            found.append(evidence._replace(is_steady=probe.is_routine, offset=window.offset))
            if self.is_settled(found):
                break
        return combined(self.in_order(found) + [Evidence()] * (len(probes) - len(found)))

    def examine(self, window: Block) -> None:
        self._strongest.offer(self._search(window).among(1 / window.segment.share))
        self._known.clear()

    def evidence(self) -> list[Evidence]:
        growing = self._window()
        return [self._search(growing) if growing else self._strongest.evidence]
