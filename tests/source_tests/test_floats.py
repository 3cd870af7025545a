"""Floats must come out exactly uniform, so these tests count over whole grids where they can."""

import numpy as np
import pytest
from scipy import stats

from stattests.errors import InputError
from stattests.sources.numbers import SAMPLE_VALUES

from .support import lines, randu, read, rng

UNIFORM = rng().random(4000)


@pytest.mark.parametrize(
    ("divisor", "size", "patterns"),
    [
        (2**15, 2**15, ["%.5f", "%f", "%g", "%r"]),
        (2**15 - 1, 2**15, ["%.5f", "%f", "%g", "%r"]),
        (233280, 233280, ["%.7f", "%.15g", "%r"]),
        (2**24, 2**24, ["%.8f", "%.9g", "%r"]),
        (2**31 - 1, 2**31, ["%.10f", "%.15g", "%.16f", "%r"]),
        (2147483563, 2147483563, ["%.12f", "%.15g", "%r"]),
        (2**32, 2**32, ["%.10f", "%.15g", "%.16g", "%r"]),
        (4294967088, 4294967088, ["%.15g", "%r"]),
        (2**48, 2**48, ["%.15g", "%r"]),
        (2**53, 2**53, ["%.17g", "%.18e", "%.30f", "%r"]),
    ],
)
def test_the_integers_behind_floats_come_back(divisor, size, patterns):
    numerators = rng().integers(divisor, size=1000)
    for pattern in patterns:
        source, values = read(lines(numerators / divisor, pattern))
        assert source.size == size, pattern
        assert np.array_equal(values, numerators), pattern


@pytest.mark.parametrize(
    ("to_float", "size"),
    [
        (lambda k: (k + 0.5) / 2**15, 2**15),
        (lambda k: (k + 1) / (2**15 + 1), 2**15),
        (lambda k: 1 - k / 2**15, 2**15),
        (lambda k: k.astype("f4") * np.float32(1 / 32767), 2**15),
        (lambda k: np.round(k.astype("f4") / np.float32(32767), 6), 2**15),
    ],
)
def test_each_point_of_a_grid_gets_one_cell(to_float, size):
    source, values = read(to_float(rng().permutation(size)))
    assert source.size == size
    assert np.array_equal(np.sort(values), np.arange(size))


@pytest.mark.parametrize("cut", [np.rint, np.floor])
def test_rounded_ends_share_a_cell(cut):
    even = (rng().permutation(60_000) + 0.5) / 60_000
    source, values = read(cut(even * 1000) / 1000)
    assert (source.size, "3 decimals" in source.reading) == (1000, True)
    assert set(np.bincount(values.astype(int))) == {60}


def test_finer_small_values_leave_the_cells_equal():
    even = (rng().permutation(60_000) + 0.5) / 60_000
    source, values = read(lines(even, "%.3g"))
    assert (source.size, "3 significant digits" in source.reading) == (1000, True)
    counts = np.bincount(values.astype(int))
    assert set(np.delete(counts, [0, 1, 10, 100])) == {60}  # where the digits change place
    assert np.abs(counts - 60).max() <= 3


@pytest.mark.parametrize("start", [2**27, 2**29, 2**30])
def test_ties_in_float32_do_not_bias_the_last_bit(start):
    floats = np.append(UNIFORM, np.arange(start, start + 2**16) / 2**31).astype("f4")
    source, values = read(floats)
    assert source.size == 2**23
    assert set(np.unique(values[UNIFORM.size :], return_counts=True)[1][1:-1]) == {256}


@pytest.mark.parametrize("pattern", ["%s", "%.9g", "%.8f", "%.18e"])
def test_float32_is_seen_through_its_print(pattern):
    for floats in (UNIFORM.astype("f4"), rng().random(4000, "f4")):
        source, values = read("\n".join(pattern % value for value in floats).encode())
        assert "float32" in source.reading
        assert source.size == read(floats)[0].size
        assert np.mean(values == read(floats)[1]) > 0.98


@pytest.mark.parametrize(
    ("pattern", "size", "words"),
    [
        ("%f", 10**6, "6 decimals"),
        ("%g", 10**6, "6 significant digits"),
        ("%.9f", 10**8, "9 decimals, tested on the first 8"),
        ("%.15g", 10**14, "15 significant digits"),
        ("%.16f", 2**40, "double precision"),
    ],
)
def test_the_resolution_is_stated(pattern, size, words):
    source, values = read(lines(UNIFORM, pattern))
    assert source.size == size
    assert words in source.reading
    assert np.abs(values / size - UNIFORM).max() <= 1.01 / size + 1e-15


def test_a_long_input_gives_up_the_decimal_that_float32_fills_unevenly():
    assert read(np.round(rng().random(SAMPLE_VALUES + 1), 6))[0].size == 10**5


def test_a_grid_just_finer_than_the_print_is_noticed():
    source, values = read(np.round(rng().permutation(2**15) / 2**15, 4))
    counts = np.bincount(values.astype(int))
    assert source.size == 1000
    assert counts.max() - counts.min() == 1


def test_columns_of_different_precision_are_read_at_the_coarser():
    table = np.column_stack([np.round(UNIFORM[:2000], 5), np.round(UNIFORM[2000:], 6)])
    assert read(table)[0].size == 10**5


@pytest.mark.parametrize("pattern", ["%f", "%g", "%.4f"])
def test_randus_planes_survive(pattern):
    source, values = read(lines(randu(3000) / 2**31, pattern))
    x = values.astype(np.int64)
    sums = (9 * x[:-2] - 6 * x[1:-1] + x[2:] + 9) % source.size
    assert sums.max() <= 18


def is_uniform(source, values):
    """Of the leading and the last 6 bits. Each call has a false-alarm rate of 2e-6."""
    cells = (values * 64 // source.size, values % 64)
    return all(stats.chisquare(np.bincount(c.astype(int), minlength=64))[1] > 1e-6 for c in cells)


NORMAL = rng().standard_normal(20_000)


@pytest.mark.parametrize(
    ("values", "cdf"),
    [
        (NORMAL, "norm"),
        (NORMAL.astype("f4"), "norm"),
        (np.round(NORMAL, 1), "norm"),
        (np.rint(100 + 15 * NORMAL).astype(int), "norm:100,15"),
        (lines(NORMAL, "%.3g"), stats.norm()),
        (NORMAL, stats.Normal()),
        (np.round(rng().exponential(size=20_000), 2), "expon"),
        (rng().gamma(2, 3, 20_000), "gamma:2,0,3"),
        (rng().poisson(4, 20_000), "poisson:4"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_values_are_uniform_through_their_cdf(values, cdf):
    assert is_uniform(*read(values, cdf=cdf))


def test_the_wrong_distribution_is_not():
    assert not is_uniform(*read(np.round(1.1 * NORMAL, 2), cdf="norm"))
    assert not is_uniform(*read(rng().poisson(4.2, 20_000), cdf="poisson:4"))


@pytest.mark.parametrize(("low", "high"), [(-1, 1), (0, 100), (5, 7.5), (0, 2.0**64)])
def test_a_round_interval_is_found(low, high):
    source, values = read(low + (high - low) * UNIFORM)
    assert np.abs(values / source.size - UNIFORM).max() < 1e-6


def test_other_distributions_get_the_offer_of_cdf():
    with pytest.raises(InputError, match=r"line 3, column 1: .*not look uniform.*--cdf norm"):
        read(lines([0.5, 0.25, *(NORMAL[:1000] - 0.5)], "%f"))
    assert "--cdf" in read(rng().beta(2, 5, 1000))[0].notes[0]
    assert not read(UNIFORM)[0].notes


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([*UNIFORM, 1.5], {}, "value 4001: 1.5 is outside 0..1, unlike most"),
        ([0.0, -0.5], {"range": "0..1"}, "value 2: -0.5 is outside the range 0..1"),
        ([0.5, 2.5], {"range": "0..2"}, "value 2: 2.5 is "),
        ([0.5, -2.5], {"cdf": "expon"}, "value 2: -2.5 is impossible for expon"),
        ([1, 2.5], {"cdf": "poisson:3"}, "value 2: 2.5 is not an integer"),
        ([0.5], {"cdf": "gauss"}, "no distribution 'gauss'"),
        ([0.5], {"cdf": "gamma"}, "gamma:a,loc,scale"),
        ([0.5], {"cdf": "norm:0,-1"}, "not valid"),
        ([0.5], {"cdf": 3}, "frozen distribution"),
    ],
)
def test_bad_values_and_distributions(values, options, message):
    with pytest.raises(InputError, match=message):
        read(values, **options)
