"""What one statistic says, and how several are combined."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from stattests.laws.tails import best_of
from stattests.results import Severity

CONCLUSIVE = -40.0  # a log p that fails after any correction, at the default alpha


class Evidence(NamedTuple):
    """One statistic: the log of a valid p-value, and what it means should that be small."""

    log_p: float = 0.0
    finding: str = ""
    severity: Severity | None = None  # None leaves it to how soon the test fails
    details: dict[str, Any] = {}  # noqa: RUF012 (it is never changed)
    weight: float = 1.0  # its share of the test's false alarms, beside the other statistics
    # The finding makes values predictable, so failures of other tests will follow from it.
    is_cause: bool = False
    # The statistic is as sensitive in one stretch as in the next, so it can tell where a flaw lies.
    is_steady: bool = True
    offset: int | None = None  # of the window in which it was found, in bytes

    def among(self, tries: float) -> "Evidence":
        """With Bonferroni's correction for being the best of so many."""
        log_p = best_of(self.log_p, tries)
        return self if log_p == self.log_p else self._replace(log_p=log_p)


def combined(found: Sequence[Evidence]) -> Evidence:
    """The weighted Bonferroni p-value of them all, in the words of the first that is telling.

    The list has the plainest findings first, so a slightly weaker p-value does not displace one.
    """
    if not found:
        return Evidence()
    whole = sum(each.weight for each in found)
    log_ps = [min(0.0, each.log_p + math.log(whole / each.weight)) for each in found]
    least = min(log_ps)
    enough = max(least / 2, CONCLUSIVE)
    shown = next(each for each, log_p in zip(found, log_ps, strict=True) if log_p <= enough)
    return shown._replace(log_p=float(least), weight=1.0)
