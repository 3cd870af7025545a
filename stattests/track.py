"""Follows one test through a run, and spends its share of the false alarms.

A test's p-value pays, by the union bound, for each of its statistics and for each length at which
it was asked. The lengths get shares that sum to 1, so a run may go on, or stop, at will.
"""

import math

from stattests.blocks import Block
from stattests.checks.base import Check, Evidence
from stattests.laws.tails import best_of
from stattests.results import Result, Severity, Verdict

SUSPECT = 1e-3  # how often, at most, a sound run is called suspect
# A flaw that shows within a million words or so can reach a simulation of ordinary size.
SERIOUS_WITHIN = 4 * 2**20
LOG10 = math.log(10)
BEYOND_DOUBT = -10_000 * LOG10  # a test with such a log p reads no more


def share_of_look(index: int) -> float:
    """1/9, 1/11, ...: about 1/90 at 256 MiB. The sum telescopes to 1."""
    return 8 / ((index + 8) * (index + 9))


class Track:
    def __init__(self, check: Check, alpha: float, tests: int) -> None:
        self.check = check
        self._log_fail = math.log(alpha) - math.log(tests)
        self._log_suspect = math.log(SUSPECT / tests)
        self._values = 0
        self._has_words = not check.reads_words
        self._found: list[Evidence] = []  # kept until the test reads another block
        self._trail: list[tuple[int, float]] = []
        self._log_p = 0.0
        self._evidence = Evidence()
        self._severity: Severity | None = None
        self.failed_at: int | None = None

    def feed(self, block: Block) -> None:
        if self._log_p < BEYOND_DOUBT:
            return
        self._values += len(block.values)
        self._has_words = self._has_words or len(block.words) > 1
        if self.check.pace.admits(block):
            self.check.feed(block)
            self._found = []

    def look(self, length: int) -> None:
        """Take the evidence after `length` bytes."""
        if not self._found and self._values >= self.check.needs and self._has_words:
            self._found = self.check.evidence()
        found = self._found
        if not found or self._log_p < BEYOND_DOUBT:
            return
        tries = len(found) / share_of_look(len(self._trail))
        strongest = min(found, key=lambda each: each.log_p)
        log_p = best_of(strongest.log_p, tries)
        self._trail.append((length, log_p / LOG10))
        if self.failed_at is None and log_p <= self._log_fail:
            self.failed_at = length
        if log_p < self._log_p:
            self._log_p = log_p
            failing = (each for each in found if best_of(each.log_p, tries) <= self._log_fail)
            self._explain(next(failing, strongest), length)

    def _explain(self, found: Evidence, length: int) -> None:
        """More data measures a defect better, but must not hide a serious one behind a subtle."""
        was_serious = self._severity == "serious"
        if not (was_serious and found.severity == "subtle"):
            self._evidence = found
            if self.failed_at is not None:
                is_early = was_serious or length <= SERIOUS_WITHIN
                self._severity = found.severity or ("serious" if is_early else "subtle")

    def result(self, length: int) -> Result:
        name, needs = self.check.name, self.check.needs
        if not self._trail:
            reason = f"needs {needs:,} values, has {self._values:,}"
            if self._values >= needs:  # rejection left too few words
                reason = f"needs more values that can be turned into bits, has {self._values:,}"
            return Result(name, "skipped", None, length, reason)
        verdict: Verdict = "pass"
        finding, details = "Nothing found.", self.check.details()
        if self.failed_at is not None or self._log_p <= self._log_suspect:
            verdict, finding = "suspect", self._evidence.finding
            details |= self._evidence.details
        if self.failed_at is not None:
            verdict, length = "fail", self.failed_at
        log10_p, trail = self._log_p / LOG10, tuple(self._trail)
        return Result(name, verdict, log10_p, length, finding, self._severity, trail, details)
