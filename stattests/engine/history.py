"""Follows one test through a run, and spends its share of the false alarms.

The evidence is taken at each doubling of the length, and for each stretch alone. These get shares
of the test's false-alarm rate that sum to less than 1, so a run may go on, or stop, at will. A run
that ends where it was always going to end gives its last evidence all that is left.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from stattests.engine.segments import MIB, stretch_at
from stattests.evidence import CONCLUSIVE, Evidence
from stattests.results import Severity

# A flaw that shows within a million words or so can reach a simulation of ordinary size.
SERIOUS_WITHIN = 4 * MIB
STRETCHES_SHARE = 1 / 4  # of which the first stretch's half is never spent


def share_of_length(index: int) -> float:
    """1/18, 1/22.5, ...: about 1/180 at 256 MiB. The sum telescopes to 1/2."""
    return 4 / ((index + 8) * (index + 9))


class Reading(NamedTuple):
    """The evidence from some of the stream, before any correction for the other readings."""

    start: int
    end: int
    evidence: Evidence


class Explanation(NamedTuple):
    log_p: float
    evidence: Evidence
    failed_at: int | None
    severity: Severity | None


@dataclass
class History:
    lengths: list[Reading] = field(default_factory=list)  # each from the start of the stream
    stretches: list[Reading] = field(default_factory=list)  # each alone, after the first

    def trail(self, is_planned_end: bool) -> list[tuple[int, Reading]]:
        """At each length, the strongest corrected evidence since the length before."""
        trail, left, before = [], 1 - STRETCHES_SHARE / 2, 0
        for index, whole in enumerate(self.lengths):
            found = []
            for stretch in self.stretches:
                if before < stretch.end <= whole.end:
                    found.append(
                        _corrected(stretch, STRETCHES_SHARE * stretch_at(stretch.start).share)
                    )
            is_last = is_planned_end and index == len(self.lengths) - 1
            share = left if is_last else share_of_length(index)
            overall = _corrected(whole, share)
            strongest = min([overall, *found], key=_log_p)
            if overall.evidence.log_p <= CONCLUSIVE:  # only the whole can see across stretches
                evidence = overall.evidence._replace(log_p=strongest.evidence.log_p)
                strongest = strongest._replace(evidence=evidence)
            trail.append((whole.end, strongest))
            left, before = left - share, whole.end
        return trail


def _log_p(reading: Reading) -> float:
    return reading.evidence.log_p


def _corrected(reading: Reading, share: float) -> Reading:
    return reading._replace(evidence=reading.evidence.among(1 / share))


def explain(trail: list[tuple[int, Reading]], alpha: float) -> Explanation:
    """More data measures a defect better, but must not hide a serious one behind a subtle."""
    log_p, shown, failed_at, log_alpha = 0.0, Evidence(), None, math.log(alpha)
    severity: Severity | None = None
    for length, (start, end, found) in trail:
        if failed_at is None and found.log_p <= log_alpha:
            failed_at = length
        if found.log_p >= log_p:
            continue
        log_p = found.log_p
        if not (severity == "serious" and found.severity == "subtle"):
            shown = found
            if failed_at is not None:
                # Evidence grows in step with the data, which tells how little would have done.
                scaled = found.log_p * SERIOUS_WITHIN / (end - start)
                is_gross = length <= SERIOUS_WITHIN or (found.is_steady and scaled <= log_alpha)
                severity = found.severity or (
                    "serious" if is_gross or severity == "serious" else "subtle"
                )
    return Explanation(log_p, shown, failed_at, severity)
