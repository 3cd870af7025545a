"""Every estimator on a small problem, as a function of the options that they share."""

from functools import partial

from scipy import stats

import mcint
from tests.mcint_tests import models

SQUARE = [(0, 1)] * 2
METHODS = {
    "Plain": mcint.Plain(),
    "Antithetic": mcint.Antithetic(),
    "ControlVariates": mcint.ControlVariates(models.row_sum, 1),
    "Importance": mcint.Importance(stats.uniform()),
    "Importance, multivariate": mcint.Importance(stats.multivariate_normal([0.6, 0.6], 0.15)),
    "Stratified": mcint.Stratified(3, allocation="neyman"),
    "LatinHypercube": mcint.LatinHypercube(),
    "Sobol": mcint.Sobol(),
}
ESTIMATORS = {
    name: partial(mcint.integrate, models.exp_product, SQUARE, method=method)
    for name, method in METHODS.items()
} | {
    "hit_or_miss": partial(mcint.hit_or_miss, models.in_ball, SQUARE),
    "multilevel": partial(mcint.multilevel, models.call_correction, atol=0.3),
    "splitting": partial(mcint.splitting, *models.Shield(4).arguments(2)),
}
