"""Runs one problem many times on one generator."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcint.domain import Column
from mcint.estimate import Estimate
from mcint.problems.problem import Problem
from mcint.study.generators import Factory
from mcint.uniforms import Uniforms

REPLICATES = 40
SHORTEST_RUN = 500  # the least that scaling leaves in a replicate, so that it stays near normal
SHORT_RUNS = 10  # of each length below a replicate's, for the start of the convergence curve


@dataclass(frozen=True)
class Trial:
    """Successive runs on one stream, which together make one long run."""

    replicates: tuple[Estimate, ...]
    short_runs: dict[int, Column]  # the values, by the length of a run
    predicted: float | None

    @property
    def values(self) -> Column:
        return np.array([replicate.value for replicate in self.replicates])

    @property
    def n(self) -> int:
        return sum(replicate.n for replicate in self.replicates)

    def covering(self, exact: float) -> int:
        intervals = (replicate.interval(0.95) for replicate in self.replicates)
        return sum(low <= exact <= high for low, high in intervals)

    def convergence(self, target: float) -> tuple[tuple[int, float], ...]:
        """(length, root-mean-square error) of runs up to the whole, made by joining replicates."""
        runs = dict(self.short_runs)
        for joined in (1, 2, 5, 10, REPLICATES):
            runs[self.n // REPLICATES * joined] = self.values.reshape(-1, joined).mean(axis=1)
        return tuple((n, float(np.sqrt(np.mean((runs[n] - target) ** 2)))) for n in sorted(runs))


def seeded(factory: Factory, *labels: object) -> Any:
    """A generator whose seed depends on the labels alone, so a cell is the same in any table."""
    digest = hashlib.sha256("\0".join(map(str, labels)).lower().encode()).digest()
    generator = factory(int.from_bytes(digest[:4]))  # NumPy's RandomState takes only 32 bits
    if generator is None or isinstance(generator, int):  # these would pass for seeds
        raise TypeError(f"the function of a seed must return a generator, not {generator!r}")
    return Uniforms(generator).generator


def run_trial(problem: Problem, factory: Factory, scale: float, *labels: object) -> Trial:
    usual = max(problem.n // REPLICATES, 2)
    length = max(round(usual * scale), min(usual, SHORTEST_RUN))
    rng = seeded(factory, problem.name, *labels)
    replicates = tuple(_estimate(problem, length, rng) for _ in range(REPLICATES))
    # A problem with no law may refuse a short run, as a stratified one would.
    lengths = [length // 4**power for power in range(1, 5)] if problem.law else []
    short_runs = {
        n: np.array([_estimate(problem, n, rng).value for _ in range(SHORT_RUNS)])
        for n in lengths
        if n >= SHORTEST_RUN
    }
    fresh = seeded(factory, problem.name, *labels)
    return Trial(replicates, short_runs, problem.predict(fresh) if problem.predict else None)


def _estimate(problem: Problem, n: int, rng: Any) -> Estimate:
    estimate = problem.estimate(n, rng=rng)
    if not isinstance(estimate, Estimate):
        raise TypeError(f"{problem.name} must return an Estimate, not {estimate!r:.60}")
    if isinstance(estimate.value, complex) or not np.isfinite(estimate.value):
        raise ValueError(f"{problem.name} gave {estimate.value}, but a study needs a real value")
    return estimate
