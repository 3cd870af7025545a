"""The normal quantile, beside SciPy and mpmath."""

import mpmath
import numpy as np
import pytest
from scipy.special import ndtri

from .support import every_class, lcg

GRID = 2**53
COUNTER = lcg(1, 1, GRID)  # its doubles are k / GRID for one k after another


def normal_at(k):
    return COUNTER.classic((k - 1) % GRID).normal()


@every_class
def test_normals_are_the_quantiles_of_the_doubles(cls):
    assert np.allclose(cls(1).normal(20_000), ndtri(cls(1).random(20_000)), rtol=1e-14, atol=0)


@pytest.mark.usefixtures("backend")
def test_accuracy_in_the_tails_at_the_centre_and_at_the_seams():
    seams = [int(p * GRID) + step for p in (0.075, np.exp(-25)) for step in (-1, 0, 1, 2)]
    near_centre = [GRID // 2 - 3**j for j in range(0, 30, 3)]
    with mpmath.workdps(40):
        for k in [*(int(1.7**j) for j in range(68)), *seams, *near_centre]:
            z = normal_at(k)
            error = (mpmath.ncdf(z) - mpmath.mpf(k) / GRID) / mpmath.npdf(z)
            assert abs(error / z) < 1e-15
            assert normal_at(GRID - k) == -z


@pytest.mark.usefixtures("backend")
def test_a_uniform_of_zero_counts_as_half_a_step():
    assert normal_at(GRID // 2) == 0
    assert normal_at(0) == pytest.approx(ndtri(0.5 / GRID), rel=1e-14)
    assert lcg(1, 1, 10).classic(9).normal() == pytest.approx(ndtri(0.05), rel=1e-14)
    assert np.isfinite(lcg(1, 1, 2**64 - 59).classic(2**64 - 2000).normal(4000)).all()
