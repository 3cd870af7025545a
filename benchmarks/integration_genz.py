"""Error against time on Genz's six families, beside scipy.integrate.qmc_quad and vegas."""

import itertools
import math
import time
from functools import partial

import numpy as np
from scipy import integrate, special, stats

import mcint

try:
    import vegas
except ImportError:
    vegas = None

DIM = 5
BUDGETS = (2**14, 2**18)  # evaluations
DRAWS = 8  # integrands from each family


def oscillatory(a, w):
    exact = np.cos(2 * np.pi * w[0] + a.sum() / 2) * np.prod(2 * np.sin(a / 2) / a)
    return lambda x: np.cos(2 * np.pi * w[0] + x @ a), exact


def product_peak(a, w):
    exact = np.prod(a * (np.arctan(a * (1 - w)) + np.arctan(a * w)))
    return lambda x: 1 / np.prod(a**-2 + (x - w) ** 2, axis=1), exact


def corner_peak(a, w):
    corners = np.array(list(itertools.product((0, 1), repeat=DIM)))
    alternating = np.sum((-1.0) ** corners.sum(axis=1) / (1 + corners @ a))
    return lambda x: (1 + x @ a) ** -(DIM + 1), alternating / math.factorial(DIM) / a.prod()


def gaussian(a, w):
    exact = np.prod(np.sqrt(np.pi) / (2 * a) * (special.erf(a * (1 - w)) + special.erf(a * w)))
    return lambda x: np.exp(-((x - w) ** 2) @ a**2), exact


def continuous(a, w):
    exact = np.prod((2 - np.exp(-a * w) - np.exp(-a * (1 - w))) / a)
    return lambda x: np.exp(-np.abs(x - w) @ a), exact


def discontinuous(a, w):
    exact = np.prod(np.expm1(a * np.concatenate([w[:2], np.ones(DIM - 2)])) / a)
    return lambda x: np.exp(x @ a) * (x[:, 0] < w[0]) * (x[:, 1] < w[1]), exact


# The sum of a family's coefficients sets its difficulty.
FAMILIES = {
    oscillatory: 9,
    product_peak: 25,
    corner_peak: 4,
    gaussian: 20,
    continuous: 20,
    discontinuous: 4,
}


def by_mcint(method, f, n, seed):
    return mcint.integrate(f, [(0, 1)] * DIM, n, rng=seed, method=method).value


def by_qmc_quad(f, n, seed):
    """With Sobol' points, which are faster and closer here than its default Halton points."""
    engine = stats.qmc.Sobol(DIM, rng=seed)
    limits = np.zeros(DIM), np.ones(DIM)
    result = integrate.qmc_quad(
        lambda x: f(np.atleast_2d(x.T)), *limits, n_estimates=8, n_points=n // 8, qrng=engine
    )
    return result.integral


def by_vegas(f, n, seed):
    """A quarter of the evaluations adapt its map, and are left out of the estimate."""
    integrator = vegas.Integrator(
        [(0, 1)] * DIM, ran_array_generator=np.random.default_rng(seed).random
    )
    batched = vegas.lbatchintegrand(f)
    integrator(batched, nitn=4, neval=n // 16)
    return integrator(batched, nitn=3, neval=n // 4).mean


SOLVERS = {
    "mcint Plain": partial(by_mcint, mcint.Plain()),
    "mcint Sobol": partial(by_mcint, mcint.Sobol()),
    "mcint Sobol, 8 replicates": partial(by_mcint, mcint.Sobol(replicates=8)),  # as qmc_quad has
    "qmc_quad": by_qmc_quad,
} | ({"vegas": by_vegas} if vegas else {})


def compare(family, n):
    """For each solver, its root-mean-square relative error and its median CPU time."""
    rng = np.random.default_rng(0)
    errors, times = np.empty((2, DRAWS, len(SOLVERS)))
    for draw in range(DRAWS):
        a, w = rng.uniform(0.2, 0.8, (2, DIM))
        f, exact = family(a * FAMILIES[family] / a.sum(), w)
        for column, solve in enumerate(SOLVERS.values()):
            start = time.process_time()
            errors[draw, column] = solve(f, n, draw) / exact - 1
            times[draw, column] = time.process_time() - start
    return np.sqrt(np.mean(errors**2, axis=0)), np.median(times, axis=0)


def main():
    print(f"Relative error and CPU time in {DIM} dimensions; bold is the least error^2 x time.\n")
    print(f"| family | evaluations | {' | '.join(SOLVERS)} |\n|---|--:|{'--:|' * len(SOLVERS)}")
    for family, n in itertools.product(FAMILIES, BUDGETS):
        errors, times = compare(family, n)
        cells = [f"{e:.1e} in {t * 1e3:.0f} ms" for e, t in zip(errors, times, strict=True)]
        best = np.argmin(errors**2 * times)
        cells[best] = f"**{cells[best]}**"
        print(f"| {family.__name__.replace('_', ' ')} | {n:,} | {' | '.join(cells)} |", flush=True)
    if not vegas:
        print("\nvegas is not installed, and was left out.")


if __name__ == "__main__":
    main()
