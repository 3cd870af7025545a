"""Problems that feel relations between values far apart in a stream, or between streams."""

from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mcint.arguments import Points, Values, whole_number
from mcint.domain import Column
from mcint.estimate import Estimate
from mcint.hits import hit_or_miss
from mcint.integration import integrate
from mcint.moments import Moments
from mcint.problems.problem import Hits, KnownVariance, NormalReplicates, Problem
from mcint.uniforms import Uniforms

SHORT_LAG, LONG_LAG = 103, 250
WALK_STEPS = 1001
STREAMS = 8


def triple_product(u: Points) -> Values:
    return u[:, LONG_LAG] * u[:, LONG_LAG - SHORT_LAG] * u[:, 0]


def walk_ends_positive(u: Points) -> NDArray[np.bool_]:
    ups: NDArray[np.uint16] = (u >= 0.5).sum(axis=1, dtype=np.uint16)
    return ups > WALK_STEPS // 2


def overlapping_streams(rng: Any, length: int = 4096) -> list[Column]:
    """Streams cut from one sequence, each starting only 1/32 of its length after the last."""
    offset = max(length // 32, 1)
    values = Uniforms(rng).draw(length + (STREAMS - 1) * offset)
    return list(sliding_window_view(values, length)[::offset])


def pooled_mean(n: float, *, rng: Any = None) -> Estimate:
    """Pools the overlapping streams as if they were independent."""
    length = whole_number("n", n, STREAMS) // STREAMS
    values = Moments.of(np.concatenate(overlapping_streams(rng, length)))
    return values.estimate(values.count)


TRIPLE_PRODUCT = Problem(
    "triple-product",
    partial(integrate, triple_product, [(0, 1)] * (LONG_LAG + 1)),
    1 / 8,
    20_000,
    description="The mean of u(n) u(n-103) u(n-250).",
    law=KnownVariance(1 / 27 - 1 / 64),
    suspects=("sparse_relation", "lattice"),
)
RANDOM_WALK = Problem(
    "random-walk",
    partial(hit_or_miss, walk_ends_positive, [(0, 1)] * WALK_STEPS),
    1 / 2,
    40_000,
    description="The chance that a walk of 1001 steps, each up or down, ends above its start.",
    law=Hits(),
    screened=True,
    suspects=("sparse_relation", "lattice"),
)
OVERLAP = Problem(
    "overlap",
    pooled_mean,
    1 / 2,
    description="The mean of 8 parallel streams that overlap. This misuse leaves the mean right "
    "but makes the error bar too small, with any generator.",
    law=NormalReplicates(),
    streams=overlapping_streams,
)
