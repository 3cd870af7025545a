"""A relation among a few values at given lags, and how it is worded."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from stattests.evidence import Evidence
from stattests.kernels.relations import MOST_WINDOWS, Judgement, judge_residues, judge_sum
from stattests.results import Severity
from stattests.sources.source import Values


@dataclass(frozen=True)
class Relation:
    """x[n] is the sum of weight * x[n - lag] over the terms, or the XOR of those values."""

    terms: tuple[tuple[int, int], ...]  # (lag, weight), by rising lag
    is_xor: bool = False

    @classmethod
    def of(cls, signed_lags: list[int], is_xor: bool = False) -> "Relation | None":
        weights: Counter[int] = Counter()
        for lag in filter(None, signed_lags):
            weights[abs(lag)] += 1 if lag > 0 else -1
        terms = [(lag, weight % 2 if is_xor else weight) for lag, weight in sorted(weights.items())]
        terms = [term for term in terms if term[1]]
        return cls(tuple(terms), is_xor) if terms else None

    def __str__(self) -> str:
        words = []
        for lag, weight in self.terms:
            joint = "XOR" if self.is_xor else "+" if weight > 0 else "-"
            words += [joint, f"{abs(weight)} " * (abs(weight) > 1) + f"x[n-{lag}]"]
        return f"x[n] = {'-' * (words[0] == '-')}{' '.join(words[1:])}"

    @property
    def lags(self) -> list[int]:
        return [lag for lag, _ in self.terms]

    def judge(self, values: Values, start: int, size: int, order: int) -> Judgement:
        """Judge on the values from `start`, which the search must not have seen."""
        stop = min(len(values), start + MOST_WINDOWS)
        columns = [values[start - order - lag : stop - lag] for lag in (*self.lags, 0)]
        if not self.is_xor:
            return judge_sum([*(-weight for _, weight in self.terms), 1], columns, size, order)
        xors = np.bitwise_xor.reduce(columns)
        return judge_residues(xors[1:] ^ xors[:-1], size, lambda most: (most + 1) / size)

    def evidence(self, log_p: float, finding: str, is_cause: bool) -> Evidence:
        # Simulations that combine few values at a time never span a longer lag.
        is_serious = self.lags[-1] <= 1000 and is_cause
        severity: Severity = "serious" if is_serious else "subtle"
        return Evidence(
            log_p, finding, severity, {"lags": self.lags}, is_cause=is_cause and len(self.terms) > 1
        )
