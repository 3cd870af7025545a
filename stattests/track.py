"""Follows one test through a run, and spends its share of the false alarms.

A test's p-value pays, by the union bound, for each of its statistics and for each length at which
it was asked. The lengths get shares that sum to 1, so a run may go on, or stop, at will.
"""

import math

from stattests.blocks import Block
from stattests.checks.base import Check, Evidence
from stattests.laws.tails import best_of
from stattests.results import Result, Verdict

SUSPECT = 1e-3  # how often, at most, a sound run is called suspect
# A flaw that shows within a million words or so can reach a simulation of ordinary size.
SERIOUS_WITHIN = 4 * 2**20
LOG10 = math.log(10)


def share_of_look(index: int) -> float:
    """1/9, 1/11, ...: about 1/90 at 256 MiB. The sum telescopes to 1."""
    return 8 / ((index + 8) * (index + 9))


class Track:
    def __init__(self, check: Check, alpha: float, tests: int) -> None:
        self.check = check
        self._log_fail = math.log(alpha) - math.log(tests)
        self._log_suspect = math.log(SUSPECT / tests)
        self._values = 0
        self._trail: list[tuple[int, float]] = []
        self._log_p = 0.0
        self._evidence = Evidence()
        self.failed_at: int | None = None

    def feed(self, block: Block) -> None:
        self._values += len(block.values)
        if self.check.pace.admits(block):
            self.check.feed(block)

    def look(self, length: int) -> None:
        """Take the evidence after `length` bytes."""
        found = self.check.evidence() if self._values >= self.check.needs else []
        if not found:
            return
        tries = len(found) / share_of_look(len(self._trail))
        strongest = min(found, key=lambda each: each.log_p)
        log_p = best_of(strongest.log_p, tries)
        self._trail.append((length, log_p / LOG10))
        if log_p < self._log_p:
            failing = (each for each in found if best_of(each.log_p, tries) <= self._log_fail)
            self._log_p, self._evidence = log_p, next(failing, strongest)
        if self.failed_at is None and log_p <= self._log_fail:
            self.failed_at = length

    def result(self, length: int) -> Result:
        name = self.check.name
        if not self._trail:
            needs = max(self.check.needs, 2 * self._values * (self._values >= self.check.needs))
            return Result(
                name, "skipped", None, length, f"needs {needs:,} values, has {self._values:,}"
            )
        verdict: Verdict = "pass"
        finding, severity, details = "Nothing found.", None, self.check.details()
        if self.failed_at is not None or self._log_p <= self._log_suspect:
            verdict, finding = "suspect", self._evidence.finding
            details |= self._evidence.details
        if self.failed_at is not None:
            verdict, length = "fail", self.failed_at
            severity = self._evidence.severity or (
                "serious" if length <= SERIOUS_WITHIN else "subtle"
            )
        log10_p = self._log_p / LOG10
        return Result(
            name, verdict, log10_p, length, finding, severity, tuple(self._trail), details
        )
