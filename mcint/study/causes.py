"""Asks the battery why a generator gave a wrong answer."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial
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

# The bytes for the suspect tests, and for the whole battery if those find nothing.
SHORT_LENGTH, LONG_LENGTH = 2**16, 2**20
NOTHING = Cause(None, "The battery found no flaw in the first 1 MiB. A longer run may.")


class Diagnosis:
    """The battery's view of one generator. Tests run only once a cause is asked for."""

    def __init__(self, factory: Factory, name: str, seed: int) -> None:
        self._generator = partial(seeded, factory, seed, name, "battery")
        self._failures = cache(self._run_battery)

    def cause(self, problem: Problem, n: int) -> Cause:
        """The failed test that is likeliest to explain a fault in `n` samples of `problem`."""
        generator = self._generator()
        cycles = Uniforms(generator).repeats_within(n)
        suspects = ("repeats", *problem.suspects) if cycles else tuple(problem.suspects)
        failures = self._failures(SHORT_LENGTH, frozenset(suspects)) or self._failures(LONG_LENGTH)
        test, finding = _likeliest(failures, suspects)
        period = f" The generator's period is only {generator.period:,}." if cycles else ""
        return Cause(test, finding + period)

    def _run_battery(self, length: int, tests: frozenset[str] = frozenset()) -> list["Result"]:
        import stattests

        source = self._generator()
        if not isinstance(source, np.random.BitGenerator):
            source = Uniforms(source).draw(length // 8)
        return _failed(stattests.run(source, max_bytes=length, tests=sorted(tests) or None))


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
