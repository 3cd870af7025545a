"""Plain sampling and hit or miss."""

import math

import numpy as np
import pytest
from scipy import stats

import mcint
import prng
from tests.mcint_tests.checks import assert_close, warns
from tests.mcint_tests.models import first_squared, in_ball, row_sum

UNIT = [(0, 1)]


def test_x_squared_has_its_exact_standard_error():
    n = 10**6
    estimate = mcint.integrate(first_squared, UNIT, n, rng=1)
    assert_close(estimate, 1 / 3)
    assert estimate.stderr == pytest.approx(2 / (3 * math.sqrt(5 * n)), rel=0.005)
    assert (estimate.n, estimate.warnings) == (n, ())


@pytest.mark.parametrize("bounds", [[(0, 1)] * 3, [(-1, 2)] * 3, [(0, 1), (2, 5), (-3, -1)]])
def test_points_are_consecutive_outputs(bounds):
    n = 50_001
    low, high = np.transpose(bounds)
    points = low + (high - low) * np.random.default_rng(7).random((n, 3))
    values = (points @ [1, 2, 3]) ** 2 * np.prod(high - low)
    estimate = mcint.integrate(lambda x: (x @ [1, 2, 3]) ** 2, bounds, n, rng=7)
    assert estimate.value == pytest.approx(values.mean(), rel=1e-13)
    assert estimate.stderr == pytest.approx(stats.sem(values), rel=1e-12)
    expected = stats.t.interval(0.9, n - 1, values.mean(), stats.sem(values))
    assert estimate.interval(0.9) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("dim", [1, 5, 40])
@pytest.mark.parametrize("n", [10**3, 10**5])
def test_error_falls_as_the_square_root_in_any_dimension(dim, n):
    estimate = mcint.integrate(row_sum, UNIT * dim, n, rng=dim)
    assert_close(estimate, dim / 2)
    assert estimate.stderr == pytest.approx(math.sqrt(dim / 12 / n), rel=0.1)


def test_complex_values_have_an_error_for_each_part():
    n = 10**5
    estimate = mcint.integrate(lambda x: np.exp(1j * x[:, 0]), [(0, np.pi)], n, rng=1)
    assert_close(estimate, 2j)
    real, imag = math.sqrt(np.pi**2 / 2 / n), math.sqrt((np.pi**2 / 2 - 4) / n)
    assert estimate.stderr == pytest.approx(math.hypot(real, imag), rel=0.01)
    margin = estimate.interval()[1] - estimate.value
    assert (margin.real, margin.imag) == pytest.approx((1.96 * real, 1.96 * imag), rel=0.01)


@pytest.mark.parametrize(
    ("f", "bounds", "exact"),
    [
        (lambda x: np.exp(-x[:, 0]), [(1, np.inf)], math.exp(-1)),
        (lambda x: np.exp(x[:, 0]), [(-np.inf, 2)], math.exp(2)),
        (lambda x: np.exp(-(x[:, 0] ** 2)) * x[:, 1], [(-np.inf, np.inf), (0, 2)], 2 * np.pi**0.5),
        (lambda x: x[:, 0] ** 2 * x[:, 1], [stats.norm(0, 3), stats.poisson(2)], 18),
        (lambda x: x[:, 0] * x[:, 1], [stats.Normal(mu=2, sigma=1), (0, 2)], 4),
    ],
)
def test_infinite_limits_and_distributions(f, bounds, exact):
    estimate = mcint.integrate(f, bounds, 20_000, rng=2)
    assert_close(estimate, exact)
    assert estimate.stderr < 0.02 * exact


def test_a_generator_that_gives_zero_does_not_reach_infinity():
    rng = prng.LCG.define(multiplier=21, increment=1, modulus=1024)(1)
    estimate = mcint.integrate(lambda x: np.exp(x[:, 0]), [(-np.inf, 0)], 1024, rng=rng)
    assert estimate.value == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize(
    "method",
    [mcint.Plain(), mcint.Stratified(4), mcint.ControlVariates(first_squared, 1 / 3)],
)
def test_a_large_offset_leaves_the_error_alone(method):
    bare = mcint.integrate(lambda x: x, UNIT, 200_000, rng=3, method=method)
    offset = mcint.integrate(lambda x: 1e9 + x, UNIT, 200_000, rng=3, method=method)
    assert offset.stderr == pytest.approx(bare.stderr, rel=1e-6)


@pytest.mark.parametrize(
    ("f", "words"),
    [
        (lambda x: x[:, 0] ** -0.8, "infinite variance"),
        (lambda x: x[:, 0] < 3e-5, "rests on about"),
        (lambda x: x[:, 0] < 0, "were equal"),
    ],
)
def test_says_when_the_error_bar_cannot_be_trusted(f, words):
    assert warns(mcint.integrate(f, UNIT, 10**5, rng=4), words)


@pytest.mark.parametrize(
    "f", [lambda x: np.log(x), lambda x: x**-0.2, lambda x: x < 1e-3, lambda x: np.sin(50 * x)]
)
def test_finite_variance_draws_no_warning(f):
    assert mcint.integrate(f, UNIT, 10**5, rng=4).warnings == ()


def test_the_interval_of_a_constant_allows_for_rounding():
    assert_close(mcint.integrate(lambda x: np.full(len(x), 0.1), UNIT, 9999, rng=1), 0.1)


def test_prints_to_the_precision_of_its_error():
    estimate = mcint.Estimate(3.14159265, 0.00123, 10**6, ("Take care.",))
    assert str(estimate) == "3.1416 +/- 0.0012 (n = 1,000,000)\nwarning: Take care."


@pytest.mark.parametrize("bias", [0.5, 3, 50])
def test_an_interval_with_bias_covers_at_its_level(bias):
    _, margin = mcint.Estimate(0.0, 1.0, 100, bias=bias).interval(0.9)
    assert stats.norm.cdf(margin - bias) - stats.norm.cdf(-margin - bias) == pytest.approx(0.9)


@pytest.mark.parametrize(("dim", "volume"), [(2, math.pi), (3, 4 * math.pi / 3)])
def test_pi_from_a_disc_and_a_ball(dim, volume):
    n, box = 200_000, 2**dim
    estimate = mcint.hit_or_miss(in_ball, [(-1, 1)] * dim, n, rng=5)
    assert_close(estimate, volume)
    assert estimate.stderr == pytest.approx(math.sqrt(volume * (box - volume) / n), rel=0.01)
    exact = stats.binomtest(estimate.details["hits"], n).proportion_ci(0.95)
    assert estimate.interval() == pytest.approx((box * exact.low, box * exact.high))


def test_no_hits_and_no_misses_still_give_an_interval():
    limit = 1 - 0.025 ** (1 / 1000)  # the probability at which no hits has a chance of 2.5%
    none = mcint.hit_or_miss(lambda x: x < 0, [(0, 2)], 1000, rng=1)
    assert none.value == 0
    assert none.interval() == pytest.approx((0, 2 * limit))
    assert warns(none, "no hits")
    every = mcint.hit_or_miss(lambda x: x >= 0, [(0, 2)], 1000, rng=1)
    assert every.interval() == pytest.approx((2 - 2 * limit, 2))


def test_hit_or_miss_gives_a_probability_under_distributions():
    estimate = mcint.hit_or_miss(lambda x: x[:, 0] > 1, [stats.norm()], 20_000, rng=1)
    assert_close(estimate, stats.norm.sf(1))


def test_the_error_is_printed_to_the_same_place_as_the_value():
    assert str(mcint.Estimate(0.63731, 0.001, 9)).startswith("0.6373 +/- 0.0010 ")
    assert str(mcint.Estimate(0.63661, 3.9e-5, 9)).startswith("0.636610 +/- 0.000039 ")
    assert str(mcint.Estimate(2.5e-9, 1.2e-10, 9)).startswith("2.50e-09 +/- 1.2e-10 ")
