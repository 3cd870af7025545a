"""What every estimator returns."""

import math
import sys
from dataclasses import dataclass, field
from typing import Any, Self


@dataclass(frozen=True)
class Estimate:
    """A value, its standard error, and any reason to doubt them.

    Attributes
    ----------
    value : float or complex
    stderr : float
        For a complex value, the root of the summed variances of its two parts.
    n : int
        The samples spent, pilot samples included.
    warnings : tuple of str
        Why the interval may be wrong, or wider than was asked for.
    dof : float
        The degrees of freedom of `stderr`.
    bias : float
        The estimated size of a systematic error. Only `multilevel` has one.
    imag_stderr : float
        The standard error of the imaginary part alone.
    details : dict
        What is particular to the estimator, such as its "gain" over plain sampling.
    """

    value: float | complex
    stderr: float
    n: int
    warnings: tuple[str, ...] = ()
    dof: float = math.inf
    bias: float = 0.0
    imag_stderr: float = 0.0
    details: dict[str, Any] = field(default_factory=dict, repr=False)

    @classmethod
    def from_variance(cls, value: complex, variance: complex, n: int, **fields: Any) -> Self:
        """The real and imaginary parts of `variance` are the variances of those of `value`."""
        stderr = math.sqrt(variance.real + variance.imag)
        if not math.isfinite(stderr):
            raise ValueError("the values are too large for their variance to be held: rescale them")
        value = complex(value) if isinstance(value, complex) else float(value)
        return cls(value, stderr, n, imag_stderr=math.sqrt(variance.imag), **fields)

    def interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The confidence interval (low, high), by Student's t.

        For a complex value both ends are complex: their real parts bound the real part, and their
        imaginary parts the imaginary part, each at `level`.
        """
        if not 0 < level < 1:
            raise ValueError(f"the level must lie between 0 and 1, as 0.95 does, not {level!r}")
        return self._ends(level)

    def _ends(self, level: float) -> tuple[Any, Any]:
        margin: complex
        if isinstance(self.value, complex):
            real_stderr = math.sqrt(max(self.stderr**2 - self.imag_stderr**2, 0))
            margin = complex(*(self._margin(s, level) for s in (real_stderr, self.imag_stderr)))
        else:
            margin = self._margin(self.stderr, level)
        return self.value - margin, self.value + margin

    def _margin(self, stderr: float, level: float) -> float:
        from scipy import special

        margin: Any
        if not self.bias:
            margin = stderr * special.stdtrit(self.dof, (1 + level) / 2)
        elif self.bias > 10 * stderr:  # so far off centre that only one tail counts
            margin = self.bias + stderr * special.ndtri(level)
        else:  # the quantile of |bias + stderr * Z|, whose square is a noncentral chi-squared
            margin = stderr * math.sqrt(special.chndtrix(level, 1, (self.bias / stderr) ** 2))
        return max(float(margin), rounding_error(self.value))

    def __str__(self) -> str:
        digits, error = 6, f"{self.stderr:.2g}"
        if self.value and self.stderr:  # down to the second digit of the standard error
            scales = [math.floor(math.log10(x)) for x in (abs(self.value), self.stderr)]
            digits = min(max(scales[0] - scales[1] + 2, 1), 16)
            is_plain = scales[0] >= -4 and -9 <= scales[1] <= 1  # as the value will be printed
            error = f"{self.stderr:.{1 - scales[1]}f}" if is_plain else f"{self.stderr:.1e}"
        bias = f", bias about {self.bias:.2g}" if self.bias else ""
        summary = f"{self.value:#.{digits}g} +/- {error} (n = {self.n:,}{bias})"
        return "\n".join([summary, *(f"warning: {text}" for text in self.warnings)])


def rounding_error(value: complex) -> float:
    """How far arithmetic alone may have moved an average of this size."""
    return 8 * sys.float_info.epsilon * abs(value)


def gain(plain_variance: complex, variance: complex) -> float:
    """How many times more samples plain sampling would need for the same error."""
    plain, ours = (float(v.real + v.imag) for v in (plain_variance, variance))
    if ours == 0:
        return math.inf if plain else 1.0
    return plain / ours
