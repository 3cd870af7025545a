"""What the methods have in common."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from mcint.arguments import Points
from mcint.domain import Integral
from mcint.estimate import Estimate
from mcint.loop import Sampler
from mcint.stream import Stream

Tally: TypeAlias = tuple[Any, ...]  # a summary of a block, whose items merge by `+`


class Method(ABC):
    """The settings of a method. It keeps nothing from a run, so it can be used again."""

    @abstractmethod
    def _sampler(self, integral: Integral) -> Sampler: ...


def merge(total: Tally, tally: Tally) -> Tally:
    return tuple(map(operator.add, total, tally)) if total else tally


@dataclass
class IndependentRows(Sampler):
    """Samples for a method that treats every row of `width` uniforms alike."""

    width: int
    summarise: Callable[[Points], Tally]
    conclude: Callable[..., Estimate]  # takes the items of the merged tally
    cost: int = 1  # evaluations for each row
    least: int = 2
    _rows: int = 0
    _tally: Tally = ()

    def extend(self, stream: Stream, total: int) -> Estimate:
        rows = total // self.cost - self._rows
        kernel = partial(_at_any_row, self.summarise)
        for tally in stream.map(kernel, rows, self.width, self.cost):
            self._tally = merge(self._tally, tally)
        self._rows += rows
        return self.conclude(*self._tally)


def _at_any_row(summarise: Callable[[Points], Tally], start: int, u: Points) -> Tally:
    return summarise(u)
