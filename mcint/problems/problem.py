"""What the bias study needs to know about a problem."""

import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from mcint.arguments import Function, whole_number
from mcint.domain import Bounds, Column
from mcint.estimate import Estimate
from mcint.integration import integrate


@dataclass(frozen=True)
class Hits:
    """With a sound generator, a sample is `volume` or 0: the count of hits is binomial."""

    volume: float = 1.0


@dataclass(frozen=True)
class KnownVariance:
    """With a sound generator, samples are independent and bounded, with this variance."""

    variance: float


@dataclass(frozen=True)
class NormalReplicates:
    """With a sound generator, a whole run gives a nearly normal, unbiased estimate."""


@dataclass(frozen=True)
class Problem:
    """A calculation whose result may depend on the generator.

    Attributes
    ----------
    name : str
    estimate : callable
        `estimate(n, rng=generator)` returns an `Estimate` of a real value from n samples.
    exact : float, optional
        Without it, generators are compared with a sound one.
    n : int
        The samples for each generator, over all replicates.
    description : str
    law : Hits, KnownVariance or NormalReplicates, optional
        What is known of a sound result. Without it, the study assumes nothing.
    screened : bool
        For a costly problem with a law: `n` is only a first look, and a generator that then seems
        suspect is judged on a fresh, longer run.
    predict : callable, optional
        `predict(generator)` returns the bias that theory expects of it, or None.
    suspects : sequence of str
        The battery's tests whose failure would explain a bias, the likeliest first.
    streams : callable, optional
        `streams(generator)` returns a sample of each stream, if the problem uses several.
    """

    name: str
    estimate: Callable[..., Estimate]
    exact: float | None = None
    n: int = 10**6
    _: KW_ONLY
    description: str = ""
    law: Hits | KnownVariance | NormalReplicates | None = None
    screened: bool = False
    predict: Callable[[Any], float | None] | None = None
    suspects: Sequence[str] = ("lattice", "sparse_relation")
    streams: Callable[[Any], list[Column]] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole_number("n", self.n, 2))
        if self.screened and self.law is None:
            raise ValueError("a screened problem needs a law")
        if self.exact is None:
            if self.law is not None:
                raise ValueError("a problem with a law needs its exact value")
        elif not isinstance(self.exact, numbers.Real) or not math.isfinite(self.exact):
            raise ValueError(f"the exact value must be finite and real, not {self.exact!r}")

    @classmethod
    def integral(
        cls, name: str, f: Function, bounds: Bounds, exact: float | None = None, n: int = 10**6
    ) -> "Problem":
        """The plain Monte Carlo integral of `f` within `bounds`."""
        return cls(name, partial(integrate, f, list(bounds)), exact, n)
