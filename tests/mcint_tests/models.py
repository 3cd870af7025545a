"""Integrands and simulations with exact answers. They live in a module so that they pickle."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr


def first_squared(x):
    return x[:, 0] ** 2


def row_sum(x):
    return x.sum(axis=1)


def exp_product(x):
    return np.exp(x[:, 0] * x[:, 1])


EXP_PRODUCT = sum(1 / (k * math.factorial(k)) for k in range(1, 20))  # over the unit square


def in_ball(x):
    return (x * x).sum(axis=1) < 1


SPOT, STRIKE, RATE, VOLATILITY = 100.0, 100.0, 0.05, 0.2


def black_scholes():
    d1 = (math.log(SPOT / STRIKE) + RATE + VOLATILITY**2 / 2) / VOLATILITY
    return SPOT * ndtr(d1) - STRIKE * math.exp(-RATE) * ndtr(d1 - VOLATILITY)


def call_payoff(increments):
    """A one-year European call by Euler-Maruyama, from Brownian increments, one path a row."""
    growth = 1 + RATE / increments.shape[1] + VOLATILITY * increments
    return math.exp(-RATE) * np.maximum(SPOT * growth.prod(axis=1) - STRIKE, 0)


def call_correction(level, m, rng):
    increments = rng.standard_normal((m, 2**level)) * 2 ** (-level / 2)
    coarse = call_payoff(increments[:, ::2] + increments[:, 1::2]) if level else 0
    return call_payoff(increments) - coarse


@dataclass(frozen=True)
class Shield:
    """Particles on a line, in mean free paths. A collision absorbs, or scatters either way.

    A state is (position, direction).
    """

    thickness: float
    albedo: float = 0.5

    @property
    def transmission(self):
        """The solution of the two-stream transport equations."""
        k = math.sqrt(1 - self.albedo)
        depth = k * self.thickness
        return 1 / (math.cosh(depth) + (1 - self.albedo / 2) / k * math.sinh(depth))

    def start(self, m, rng):
        return np.tile([0.0, 1.0], (m, 1))

    def step(self, states, rng):
        """Flights have no memory, so a long one may pause, and not leap over thresholds."""
        position, direction = states.T
        flight, fate = rng.exponential(size=len(states)), rng.random(len(states))
        position = position + direction * np.minimum(flight, 2)
        collides = (flight < 2) & (position < self.thickness)
        direction = np.where(collides & (fate < self.albedo / 2), -direction, direction)
        alive = (position > 0) & ~(collides & (fate > self.albedo))
        return np.column_stack([position, direction]), alive

    def score(self, states):
        return states[:, 0]

    def arguments(self, stages):
        return self.start, self.step, self.score, np.linspace(0, self.thickness, stages + 1)[1:]
