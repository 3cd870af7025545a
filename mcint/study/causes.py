"""Asks the battery why a generator gave a wrong answer."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

import prng
from mcint.domain import Column
from mcint.problems.problem import Problem
from mcint.study.generators import Factory
from mcint.study.results import Cause
from mcint.study.trials import seeded
from mcint.uniforms import Uniforms

if TYPE_CHECKING:
    from stattests import Report, Result

LENGTHS = (2**16, 2**20)  # bytes; the second is read only if the first shows nothing
NOTHING = Cause(None, "The battery found no flaw in the first 1 MiB. A longer run may.")


class Diagnosis:
    """The battery's view of one generator. It runs only once a cause is asked for."""

    def __init__(self, factory: Factory, name: str, seed: int) -> None:
        self._factory, self._labels = factory, (seed, name, "battery")
        self._failures: list[Result] | None = None

    def cause(self, problem: Problem, n: int) -> Cause:
        """The failed test that is likeliest to explain a fault in `n` samples of `problem`."""
        if self._failures is None:
            self._failures = self._run_battery()
        generator = self._generator()
        if not Uniforms(generator).repeats_within(n):
            return _likeliest(self._failures, problem.suspects)
        test, finding = _likeliest(self._failures, ["repeats", *problem.suspects])
        return Cause(test, f"{finding} The generator's period is only {generator.period:,}.")

    def _generator(self) -> Any:
        return seeded(self._factory, *self._labels)

    def _run_battery(self) -> list["Result"]:
        import stattests

        for length in LENGTHS:
            source = self._generator()
            if not isinstance(source, np.random.BitGenerator):
                source = Uniforms(source).draw(length // 8)
            if failures := _failed(stattests.run(source, max_bytes=length)):
                return failures
        return []


@lru_cache(maxsize=8)
def misuse(streams: Callable[[Any], list[Column]]) -> Cause:
    """What is wrong with a way of making streams, shown on a generator that is itself sound."""
    import stattests

    words = [(u * 2**32).astype(np.uint32) for u in streams(prng.PCG64DXSM(0))]
    return _likeliest(_failed(stattests.run_streams(words)), ["inter_stream"])


def _failed(report: "Report") -> list["Result"]:
    return [result for result in report.results if result.verdict == "fail"]


def _likeliest(failures: list["Result"], suspects: Sequence[str]) -> Cause:
    def rank(result: "Result") -> tuple[int, bool, int]:
        place = suspects.index(result.test) if result.test in suspects else len(suspects)
        return place, result.severity != "serious", result.bytes

    if not failures:
        return NOTHING
    best = min(failures, key=rank)
    return Cause(best.test, best.finding)
