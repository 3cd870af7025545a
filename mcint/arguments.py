"""Checks on the numbers that users pass and on the arrays that their functions return."""

import math
import numbers
import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Points: TypeAlias = NDArray[np.float64]  # shape (m, d)
Values: TypeAlias = NDArray[Any]  # shape (m,), float64 or complex128
Function: TypeAlias = Callable[[Points], ArrayLike]

_VECTORIZE = (
    "It is called with many points at once, one a row: write x[:, 0] for the first coordinate, "
    "or vectorize a scalar function: f(point) as lambda x: np.apply_along_axis(f, 1, x), and f(a) "
    "or f(a, b, ...) as lambda x: np.vectorize(f)(*x.T)"
)
# What NumPy and Python say when code for one point is given an array of points.
_SCALAR_CODE = re.compile(
    "to Python scalars|truth value of an array|too many values to unpack|required positional"
)


def whole_number(name: str, value: Any, least: int) -> int:
    """Accepts a float such as 1e6."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    number: Any = value
    if not math.isfinite(number) or number != int(number) or number < least:
        raise ValueError(f"{name} must be a whole number, at least {least}, not {value}")
    return int(number)


def evaluate(f: Function, points: Points, name: str = "the integrand") -> Values:
    """Calls `f`, and refuses anything but one finite number for each point."""
    try:
        result = f(points)
    except (TypeError, ValueError) as error:
        if _SCALAR_CODE.search(str(error)):
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"{name} seems to expect one point ({error}). {_VECTORIZE}") from error
        raise
    values = as_values(
        result, len(points), name, f" for points of shape {points.shape}. {_VECTORIZE}"
    )
    require_finite(values, name, points)
    return values


def as_values(result: Any, count: int, name: str, advice: str = "") -> Values:
    if np.ma.is_masked(result):  # np.asarray would uncover whatever lies under the mask
        result = np.where(np.ma.getmaskarray(result), np.nan, result)
    values = np.asarray(result)
    if values.dtype.kind not in "biufc":
        raise TypeError(f"{name} must return numbers, not {result!r:.60}")
    if values.shape not in ((count,), (count, 1)):
        raise ValueError(f"{name} returned shape {values.shape} instead of ({count},){advice}")
    dtype = np.complex128 if values.dtype.kind == "c" else np.float64
    return values.reshape(count).astype(dtype, copy=False)


def require_finite(values: Values, name: str, points: Points | None = None) -> None:
    finite = np.isfinite(values)
    if not finite.all():
        row = finite.argmin()
        place = "" if points is None else f" at the point {points[row].tolist()}"
        raise ValueError(f"{name} returned {values[row]}{place}; every value must be finite")
