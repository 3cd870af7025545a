"""Control variates, by regression of the integrand on the controls."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcint.arguments import Function, Points, as_values, evaluate, require_finite
from mcint.domain import Integral
from mcint.estimate import Estimate, gain, rounding_error
from mcint.loop import Sampler
from mcint.methods.base import IndependentRows, Method, Tally
from mcint.moments import Moments


class ControlVariates(Method):
    """Subtracts the multiples of known integrals that leave the least variance.

    `g` is a real function like the integrand, and `integral` is its exact integral within the same
    bounds. For k controls give k integrals, and either k functions or one that returns (m, k).

    `details` has the "coefficients" and the "gain", 1 / (1 - rho^2) for one control. Fitting the
    coefficients on the same points leaves a bias of order 1/n, which the error bar dwarfs.
    """

    def __init__(self, g: Function | Sequence[Function], integral: ArrayLike) -> None:
        known = np.atleast_1d(integral)
        if known.dtype.kind not in "iuf" or known.ndim > 1 or not np.isfinite(known).all():
            raise ValueError(f"the controls' integrals must be finite and real, not {integral!r}")
        functions = list(g) if isinstance(g, Sequence) else [g]
        if not functions or not all(map(callable, functions)):
            raise TypeError(f"g must be a function or a list of functions, not {g!r:.60}")
        if not len(known) or (isinstance(g, Sequence) and len(g) != len(known)):
            raise ValueError(f"there are {len(functions)} controls but {len(known)} integrals")
        self._functions, self._known = functions, known.astype(np.float64)

    def _sampler(self, integral: Integral) -> Sampler:
        summarise = partial(self._summarise, integral)
        least = len(self._known) + 2
        return IndependentRows(integral.domain.dim, summarise, self._conclude, least=least)

    def _controls(self, points: Points) -> list[NDArray[Any]]:
        """Each function gets its own copy of the points, in case it writes to them."""
        count = len(self._known)
        if len(self._functions) == count:
            return [evaluate(g, points.copy(), "a control") for g in self._functions]
        table = np.asarray(self._functions[0](points.copy()))
        if table.shape != (len(points), count):
            raise ValueError(
                f"the controls returned shape {table.shape} instead of {(len(points), count)}"
            )
        columns = [as_values(column, len(points), "a control") for column in table.T]
        for column in columns:
            require_finite(column, "a control", points)
        return columns

    def _summarise(self, integral: Integral, u: Points) -> Tally:
        points, jacobian = integral.domain.from_unit(u)
        controls = self._controls(points)
        if any(map(np.iscomplexobj, controls)):
            raise ValueError("a control must be real: give its two parts as two controls")
        columns = np.array([*controls, evaluate(integral.f, points)]) * jacobian
        return Moments.of(columns[-1]), _Products.of(columns)

    def _conclude(self, values: Moments, products: "_Products") -> Estimate:
        n = values.count
        means, among = products.means[:-1].real, products.sums[:-1, :-1].real
        with_integrand = products.sums[:-1, -1]
        offsets = means - self._known

        # In units of each control's spread, the pseudo-inverse drops only what is redundant.
        spreads = np.sqrt(np.diag(among))
        spreads[spreads <= np.sqrt(n) * np.vectorize(rounding_error)(means)] = np.inf
        scales = np.outer(spreads, spreads)
        inverse = np.linalg.pinv(among / scales, rtol=1e-12, hermitian=True) / scales
        coefficients = inverse @ with_integrand
        dof = n - 1 - round(np.trace(inverse @ among))

        def unexplained(part: Any) -> float:
            total = float(part(values.squares))
            explained = float(part(coefficients) @ part(with_integrand))
            return max(total - explained, total * sys.float_info.epsilon)

        residual = complex(unexplained(np.real), unexplained(np.imag)) / dof
        variance = residual * (1 / n + offsets @ inverse @ offsets)
        warnings = values.doubts()
        # The threshold allows for skewed controls: a right integral all but never passes it.
        if n >= 100 and np.any(np.abs(offsets) * n / spreads > 8):
            warnings += (
                f"The controls' integrals were given as {self._known.tolist()}, but the samples "
                f"put them near {means.tolist()}. A wrong integral biases the estimate.",
            )
        return Estimate.from_variance(
            values.mean - coefficients @ offsets,
            variance,
            n,
            dof=dof,
            warnings=warnings,
            details={
                "gain": gain(values.variance / n, variance),
                "coefficients": tuple(coefficients.tolist()),
            },
        )


@dataclass(frozen=True)
class _Products:
    """The means of several variables, and the sums of products of their deviations."""

    count: int
    means: NDArray[Any]
    sums: NDArray[Any]

    @classmethod
    def of(cls, columns: NDArray[Any]) -> "_Products":
        means = columns.mean(axis=1)
        deviations = columns - means[:, None]
        sums = np.array([(deviations * row).sum(axis=1) for row in deviations])
        return cls(columns.shape[1], means, sums)

    def __add__(self, other: "_Products") -> "_Products":
        count = self.count + other.count
        shift, share = other.means - self.means, other.count / count
        between = np.outer(shift, shift) * (self.count * share)
        return _Products(count, self.means + shift * share, self.sums + other.sums + between)
