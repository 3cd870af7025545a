import random
from math import gcd

import pytest

from stattests import InputError, search_multipliers, spectral
from stattests.lattice.recurrence import Recurrence


def longest_cycle(a, c, m, lag=1):
    """By walking every seed."""
    step = list(range(m))
    for _ in range(lag):
        step = [(a * x + c) % m for x in step]
    longest, done = 0, set()
    for x in range(m):
        seen = {}
        while x not in seen and x not in done:
            seen[x] = len(seen)
            x = step[x]
        longest = max(longest, len(seen) - seen.get(x, len(seen)))
        done.update(seen)
    return longest


def test_period_against_brute_force():
    rng = random.Random(2)
    for _ in range(1500):
        m = rng.choice([rng.randrange(2, 150), 2 ** rng.randrange(1, 8)])
        a, c, lag = rng.randrange(1, m), rng.choice([0, rng.randrange(m)]), rng.choice([1, 1, 2, 6])
        period = Recurrence(a, c, m).period(lag)
        assert period.length == longest_cycle(a, c, m, lag), (a, c, m, lag)
        if c:
            assert period.full == (period.length == m) == period.reason.startswith("every seed")


@pytest.mark.parametrize(
    ("a", "c", "m", "length", "full", "reason"),
    [
        (65539, 0, 2**31, 2**29, True, "the most that this modulus allows"),
        (16807, 0, 2**31 - 1, 2**31 - 2, True, "the most"),
        (16807**2, 0, 2**31 - 1, 2**30 - 1, False, "order is 1/2"),
        (6364136223846793005, 1, 2**128, 2**128, True, "every state"),
        (69069, 2, 2**32, 2**31, False, "increment shares the factor 2"),
        (65539, 1, 2**31, 2**30, False, "not divisible by 4"),
        (9, 0, 2**32, 2**29, False, "1 modulo 8"),
        (6, 0, 2**32, 1, False, "multiplier shares the factor 2"),
    ],
)
def test_period_says_why(a, c, m, length, full, reason):
    period = spectral(a, m, increment=c, dims=2).period
    assert (period.length, period.full) == (length, full)
    assert reason in period.reason


def test_an_even_lag_shortens_a_binary_period():
    period = spectral(69069, 2**32, lag=24).period
    assert (period.length, period.full) == (2**29, False)
    assert "lag shares the factor 8" in period.reason


def test_exhaustive_search_finds_lecuyers_multiplier():
    found = search_multipliers(1021, increment=0, keep=4)
    assert 65 in [result.multiplier for result in found]
    assert found[0].worst.merit == pytest.approx(0.69069, abs=1e-5)


@pytest.mark.parametrize(("m", "c"), [(360, 7), (251, 0), (200, 0)])
def test_exhaustive_search_tries_exactly_the_full_periods(m, c):
    cycles = {a: longest_cycle(a, c, m) for a in range(2, m) if gcd(a, m) == 1}
    found = search_multipliers(m, increment=c, dims=[2, 3], keep=m)
    full = [a for a, length in cycles.items() if length == max(cycles.values())]
    assert sorted(result.multiplier for result in found) == full


def test_pruning_keeps_the_best_and_a_seed_repeats():
    options = {"candidates": 100, "seed": 3, "increment": 0}
    best = search_multipliers(2**128, keep=3, **options)
    assert best == search_multipliers(2**128, keep=100, **options)[:3]
    assert all(result.period.full for result in best)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"modulus": 2**31 - 1}, "try the increment 0"),
        ({"modulus": 256, "increment": 4}, "shares 4"),
        ({"modulus": 256, "candidates": 0}, "at least 1"),
    ],
)
def test_hopeless_searches(options, cause):
    with pytest.raises(InputError, match=cause):
        search_multipliers(**options)
