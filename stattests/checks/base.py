"""What a statistical test must supply."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

from stattests.blocks import BLOCK_BYTES, Block, Layout
from stattests.results import Severity


@dataclass(frozen=True)
class Evidence:
    """One statistic: the log of a valid p-value, and what it means should that be small."""

    log_p: float = 0.0
    finding: str = ""
    severity: Severity | None = None  # None leaves it to how soon the test fails
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Pace:
    """Which blocks a costly test reads.

    It reads all of the first `full` MiB, and then one block in `every`. The choice ignores the
    data, so it leaves the null law as it is.
    """

    full: int = 0
    every: int = 1

    def admits(self, block: Block) -> bool:
        index = block.offset // BLOCK_BYTES
        return index < self.full or (index + 1) % self.every == 0


class Check(ABC):
    """An accumulator: it is fed blocks in order, and can be asked for its evidence at any time."""

    name: ClassVar[str]
    summary: ClassVar[str]
    pace: ClassVar[Pace] = Pace()
    fewest_words: ClassVar[int] = 0  # for a test whose need is a number of words
    reads_words: ClassVar[bool] = True  # False if the values alone give it something to test

    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    @property
    def needs(self) -> int:
        """The number of values below which the test is skipped."""
        return self.layout.values_for(self.fewest_words) if self.fewest_words else 64

    @abstractmethod
    def feed(self, block: Block) -> None: ...

    @abstractmethod
    def evidence(self) -> list[Evidence]:
        """Every statistic so far, the most telling first.

        The caller pays for their number, which therefore must not depend on their outcomes.
        """

    def details(self) -> dict[str, Any]:
        """Numbers for the report, whatever the verdict."""
        return {}
