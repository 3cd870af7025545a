"""The classical approximations, for people who are asked for them. No verdict rests on these."""

import math

import numpy as np

from stattests.results import Textbook


def chi_squared(statistic: float, dof: int) -> Textbook:
    """For whole degrees of freedom the tail is a finite series, which spares SciPy's import."""
    half = statistic / 2
    p_value = 1.0
    if half > 0:
        # The terms are half^k exp(-half) / k!, for k from dof / 2 - 1 down by whole steps.
        ratios = np.arange(dof / 2, 0.9, -1) / half
        log_beyond = dof / 2 * math.log(half) - half - math.lgamma(dof / 2 + 1)
        series = float(np.exp(log_beyond + np.log(ratios).cumsum()).sum())
        p_value = min(1.0, series + (math.erfc(math.sqrt(half)) if dof % 2 else 0))
    return {"statistic": statistic, "dof": dof, "p_value": p_value}


def normal(statistic: float, z: float) -> Textbook:
    """For a statistic that lies `z` standard errors from its mean, on either side."""
    return {"statistic": statistic, "dof": None, "p_value": math.erfc(abs(z) / math.sqrt(2))}
