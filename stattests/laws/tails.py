"""Tail bounds for counts and for sums of products."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

LOG2 = math.log(2)

# The tilts tried by `log_count_tail`: the smallest suits 10^10 events, the largest a mean of 1e-20.
_TILTS = 2.0 ** (np.arange(-28, 12) / 2)
_GROWTHS = {side: np.expm1(side * _TILTS) for side in (1, -1)}
_NEAR_TILTS = 2.0 ** (np.arange(-24, 5) / 4)
# The z^2 near which `log_product_tail` is tightest.
_AIMED_Z2 = 40.0


def best_of(log_p: float, tries: float) -> float:
    """The union bound: the p-value of the smallest among `tries` p-values."""
    return min(0.0, log_p + math.log(tries))


def _log_term(count: int, trials: int, log_p: float, log_q: float) -> float:
    """The log of a binomial probability, or a little more."""
    rest = trials - count
    if not rest:
        return count * log_p
    if trials < 2**30:
        ways = math.lgamma(trials + 1) - math.lgamma(count + 1) - math.lgamma(rest + 1)
        return ways + count * log_p + rest * log_q
    # Those log-gammas would cancel to noise. Stirling's form, about the mean, keeps the digits.
    mean, mean_rest = trials * math.exp(log_p), trials * math.exp(log_q)
    excess = count - mean
    deviance = count * math.log1p(excess / mean) + rest * (
        math.log1p(-excess / mean_rest) if excess < mean_rest / 2 else math.log(rest / mean_rest)
    )
    series = 1 / (12 * trials) - 1 / (12 * count + 1) - 1 / (12 * rest + 1)
    return series - deviance - 0.5 * math.log(2 * math.pi * count * rest / trials)


def _log_upper_tail(count: int, trials: int, log_p: float, log_q: float) -> float:
    if count <= trials * math.exp(log_p):
        return 0.0
    log_term = _log_term(count, trials, log_p, log_q)
    ratio = (trials - count) / (count + 1) * math.exp(log_p - log_q)
    return min(0.0, log_term - math.log1p(-ratio))


def log_binomial_tail(count: int, trials: int, chance: float) -> float:
    """A bound on P(X >= count) for a binomial X, within 6% beyond four sigma.

    The terms of the tail fall ever faster, so a geometric series from the first bounds their sum.
    """
    if chance >= 1:
        return 0.0
    return _log_upper_tail(count, trials, math.log(chance), math.log1p(-chance))


def log_binomial_two_sided(count: int, trials: int, chance: float = 0.5) -> float:
    """Twice the smaller tail of a binomial."""
    log_p, log_q = math.log(chance), math.log1p(-chance)
    above = _log_upper_tail(count, trials, log_p, log_q)
    below = _log_upper_tail(trials - count, trials, log_q, log_p)
    return best_of(min(above, below), 2)


def log_count_tail(count: ArrayLike, mean: ArrayLike, side: int = 1) -> NDArray[np.float64]:
    """A bound on so many events (`side` 1) or so few (`side` -1), however they depend.

    `mean` is the sum, over the trials, of the chance of an event given all that came before. Then
    exp(t count - (e^t - 1) mean) is a supermartingale for each t. `mean` may depend on the data,
    and may be replaced by anything larger for side 1, or smaller for side -1.
    """
    log_e = np.multiply.outer(count, side * _TILTS) - np.multiply.outer(mean, _GROWTHS[side])
    bound: NDArray[np.float64] = np.minimum(0.0, math.log(len(_TILTS)) - log_e.max(axis=-1))
    return bound


def log_count_two_sided(count: ArrayLike, mean: ArrayLike) -> NDArray[np.float64]:
    smaller = np.minimum(log_count_tail(count, mean), log_count_tail(count, mean, -1))
    return np.minimum(0.0, smaller + LOG2)


def log_product_tail(total: float, energy: float, terms: int) -> float:
    """A two-sided bound on total = sum(a[n] u[n]), of about `terms` terms.

    Each u[n] is fresh and sub-Gaussian with variance 1, as uniform and binomial variables are, and
    a[n] is known before it. `energy` is at least sum(a[n]^2). Then exp(t total - t^2 energy / 2) is
    a supermartingale, and so is its average over a normal law on t, which is computed here.
    """
    spread = _AIMED_Z2 / terms
    shrink = 1 + spread * energy
    return min(0.0, 0.5 * math.log(shrink) - spread * total**2 / (2 * shrink))


def log_square_sum_tail(total: float, terms: int) -> float:
    """Chernoff's bound on a sum of squares of independent sub-Gaussian variables of variance 1."""
    if total <= terms:
        return 0.0
    return 0.5 * (terms - total + terms * math.log(total / terms))


def log_score_tail(counts: ArrayLike, chances: ArrayLike, scores: ArrayLike) -> float:
    """Chernoff's two-sided bound on the total score of independent draws, given by their counts."""
    counts, chances = np.asarray(counts), np.asarray(chances)
    centred = np.asarray(scores) - (chances * scores).sum()
    draws, total = float(counts.sum()), float((counts * centred).sum())
    variance = draws * float((chances * centred**2).sum())
    if total**2 <= 4 * variance:
        return 0.0
    tilts = _NEAR_TILTS * total / variance  # about the normal law's
    exponents = np.outer(tilts, centred)
    # In this form a small tilt keeps its digits. A tilt that would overflow is not used.
    usable = exponents.max(axis=1) < 700
    log_moments = np.log1p((chances * np.expm1(exponents[usable])).sum(axis=1))
    return best_of(float((draws * log_moments - tilts[usable] * total).min(initial=0)), 2)
