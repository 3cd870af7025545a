"""Importance sampling."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import prng
from mcint.arguments import Points, evaluate, require_finite
from mcint.domain import Column, Domain, Integral, Marginal, quantile_function
from mcint.estimate import Estimate
from mcint.loop import Sampler
from mcint.methods.base import IndependentRows, Method, Tally
from mcint.moments import Moments
from mcint.uniforms import SEED_LENGTH, child


@dataclass(frozen=True)
class Importance(Method):
    """Draws points from a density q, and averages f/q. Points outside the bounds count as 0.

    `proposal` is a frozen SciPy distribution. A univariate one serves every axis; a list gives one
    for each axis; a multivariate one needs `rvs` and `logpdf`. Its tails should be no lighter than
    the integrand's, or the variance is infinite, which `warnings` then reports.

    `details["effective_sample_size"]` is (sum |w|)^2 / sum |w|^2, for the terms w = f/q.
    """

    proposal: Any

    def _sampler(self, integral: Integral) -> Sampler:
        domain = integral.domain
        if isinstance(self.proposal, Sequence):
            parts = list(self.proposal)
        else:
            parts = [self.proposal] * (domain.dim if quantile_function(self.proposal) else 1)
        marginals = [axis.distribution for axis in domain.axes if isinstance(axis, Marginal)]
        for distribution in parts + marginals:
            # SciPy's frozen discrete distributions are known by their `dist`.
            dense = hasattr(getattr(distribution, "dist", distribution), "logpdf")
            if not dense or not (hasattr(distribution, "rvs") or quantile_function(distribution)):
                raise TypeError(
                    "importance sampling needs SciPy distributions with a density, such as "
                    f"scipy.stats.norm(0, 1), not {distribution!r:.60}"
                )
        proposal: _Product | _Joint
        warnings: tuple[str, ...]
        if len(parts) == 1 and not quantile_function(parts[0]):
            proposal, warnings = _Joint(parts[0], domain.dim), ()
        else:
            proposal = _Product(parts, domain.dim)
            warnings = proposal.gaps(domain)
        summarise = partial(_summarise, integral, proposal)
        return IndependentRows(domain.dim, summarise, partial(_conclude, warnings))


class _Product:
    """Independent axes, each sampled by inversion."""

    def __init__(self, parts: list[Any], dim: int) -> None:
        if len(parts) != dim or not all(map(quantile_function, parts)):
            raise ValueError(f"a list of proposals needs {dim} univariate ones, one for each axis")
        self._parts, self._domain = parts, Domain(parts)

    def draw(self, u: Points) -> tuple[Points, Column]:
        """The points, and the logarithm of the density at each."""
        points, _ = self._domain.from_unit(u)
        logs = [part.logpdf(x) for part, x in zip(self._parts, points.T, strict=True)]
        return points, np.sum(logs, axis=0)

    def gaps(self, domain: Domain) -> tuple[str, ...]:
        low, high = self._domain.low, self._domain.high
        # A support is computed as loc + scale, and may fall short of a bound by rounding.
        short = (low > domain.low) & ~np.isclose(low, domain.low, rtol=1e-12, atol=0)
        short |= (high < domain.high) & ~np.isclose(high, domain.high, rtol=1e-12, atol=0)
        return tuple(
            f"On axis {axis} the proposal reaches only ({low[axis]:g}, {high[axis]:g}). "
            "The estimate leaves out whatever the integrand has beyond that."
            for axis in np.flatnonzero(short)[:1]
        )


@dataclass(frozen=True)
class _Joint:
    """A multivariate distribution. It has no inverse, so a block's uniforms seed its `rvs`."""

    distribution: Any
    dim: int

    def draw(self, u: Points) -> tuple[Points, Column]:
        rng = child(prng.PCG64(0), u.ravel()[:SEED_LENGTH])
        points = np.asarray(self.distribution.rvs(size=len(u), random_state=rng), np.float64)
        if points.size != u.size:
            raise ValueError(
                f"the proposal has {points.size // len(u)} dimensions, and the bounds {self.dim}"
            )
        points = points.reshape(u.shape)
        return points, np.reshape(self.distribution.logpdf(points), len(u))


def _summarise(integral: Integral, proposal: _Product | _Joint, u: Points) -> Tally:
    domain = integral.domain
    points, log_density = proposal.draw(u)
    inside = np.all((points >= domain.low) & (points <= domain.high), axis=1)
    points, log_weights = points[inside], -log_density[inside]
    for axis, x in zip(domain.axes, points.T, strict=True):
        if isinstance(axis, Marginal):
            log_weights += axis.distribution.logpdf(x)
    values = evaluate(integral.f, points) if len(points) else np.empty(0)
    terms = np.zeros(len(u), values.dtype)
    with np.errstate(over="ignore", invalid="ignore"):
        terms[inside] = np.where(values == 0, 0, values * np.exp(log_weights))
    require_finite(terms[inside], "the integrand over the proposal's density", points)
    return Moments.of(terms), float(np.abs(terms).sum())


def _conclude(warnings: tuple[str, ...], terms: Moments, absolute_sum: float) -> Estimate:
    power = terms.squares.real + terms.squares.imag + terms.count * abs(terms.mean * terms.mean)
    effective = absolute_sum * (absolute_sum / power) if power else 0.0
    # Equal terms other than 0 are no cause for doubt: they come from the perfect proposal.
    perfect = effective > terms.count * (1 - 1e-12)
    return terms.estimate(
        terms.count,
        warnings=warnings + (() if perfect else terms.doubts()),
        details={"effective_sample_size": effective},
    )
