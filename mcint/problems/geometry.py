"""Regions of the plane and of space, hit by pairs and triples of successive values."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcint.arguments import Function, Points
from mcint.domain import Column, interior
from mcint.hits import hit_or_miss
from mcint.problems.dual_lattice import lattice_bias
from mcint.problems.problem import Hits, Problem

OCTANT_RADIUS = 6 ** (1 / 3)  # an eighth of this ball has volume pi
NEAVE_LIMIT = -3.3
DETECTOR_TILT, DETECTOR_HALF_ANGLE = math.radians(5), math.radians(3)


@dataclass(frozen=True)
class Ball:
    """A disc or a ball. To make a problem, it must lie within the cube [0, side]^d."""

    centre: tuple[float, ...]
    radius: float
    side: float = 1.0

    def problem(self, name: str, n: int, description: str) -> Problem:
        dim = len(self.centre)
        unit_ball = math.pi ** (dim / 2) / math.gamma(dim / 2 + 1)
        return Problem(
            name,
            partial(hit_or_miss, self.contains, [(0, self.side)] * dim),
            unit_ball * self.radius**dim,
            n,
            description=description,
            law=Hits(self.side**dim),
            predict=partial(lattice_bias, self.fourier, dim),
        )

    def contains(self, x: Points) -> NDArray[np.bool_]:
        squares = sum((x[:, axis] - middle) ** 2 for axis, middle in enumerate(self.centre))
        return np.less(squares, self.radius**2)

    def fourier(self, h: Points) -> NDArray[np.complex128]:
        """The integral over the ball of exp(-2 pi i h.x / side), for each row h but 0."""
        from scipy.special import j1, spherical_jn

        k = 2 * np.pi / self.side * h
        angle = np.linalg.norm(k, axis=1) * self.radius
        if len(self.centre) == 2:
            size = 2 * np.pi * self.radius**2 * j1(angle) / angle
        else:
            size = 4 * np.pi * self.radius**3 * spherical_jn(1, angle) / angle
        return np.asarray(size * np.exp(-1j * (k @ self.centre)))


def needle_crosses(u: Points) -> NDArray[np.bool_]:
    """The distance of its middle from a line is u0/2, and its angle to the lines is u1 pi/2."""
    return np.less(u[:, 0], np.sin(np.pi / 2 * u[:, 1]))


def box_muller_sine(u: Points) -> NDArray[Any]:
    return np.asarray(np.sqrt(-2 * np.log(interior(u[:, 0]))) * np.sin(2 * np.pi * u[:, 1]))


def in_lower_tail(u: Points) -> NDArray[np.bool_]:
    return box_muller_sine(u) < NEAVE_LIMIT


def reaches_detector(u: Points) -> NDArray[np.bool_]:
    """The direction has cos(polar angle) = 1 - 2 u0, and azimuth 2 pi u1."""
    z = 1 - 2 * u[:, 0]
    y = np.sqrt(1 - z * z) * np.sin(2 * np.pi * u[:, 1])
    along_axis: Column = math.sin(DETECTOR_TILT) * y + math.cos(DETECTOR_TILT) * z
    return along_axis > math.cos(DETECTOR_HALF_ANGLE)


def _from_pairs(name: str, event: Function, probability: float, description: str) -> Problem:
    estimate = partial(hit_or_miss, event, [(0, 1)] * 2)
    return Problem(name, estimate, probability, description=description, law=Hits())


PI_DISC = Ball((1, 1), 1, side=2).problem(
    "pi-disc", 5 * 10**6, "Pi as the area of the unit disc, from successive pairs."
)
# The Fourier coefficients of an eighth of a ball have no closed form, so nothing is predicted.
PI_BALL = Problem(
    "pi-ball",
    partial(hit_or_miss, Ball((0, 0, 0), OCTANT_RADIUS).contains, [(0, OCTANT_RADIUS)] * 3),
    math.pi,
    description="Pi from the eighth of a ball that fits in a cube, from successive triples.",
    law=Hits(6),
)
SMALL_BALL = Ball((0.5, 0.5, 0.95), 0.04).problem(
    "small-ball", 10**6, "The volume of a ball of radius 0.04 at (0.5, 0.5, 0.95)."
)
BUFFON = _from_pairs(
    "buffon",
    needle_crosses,
    2 / math.pi,
    "The chance that a needle crosses one of the lines ruled a needle's length apart, 2/pi.",
)
NEAVE_TAIL = _from_pairs(
    "neave-tail",
    in_lower_tail,
    math.erfc(-NEAVE_LIMIT / math.sqrt(2)) / 2,
    "The chance that a normal from the sine form of Box-Muller lies below -3.3.",
)
ISOTROPY = _from_pairs(
    "isotropy",
    reaches_detector,
    (1 - math.cos(DETECTOR_HALF_ANGLE)) / 2,
    "The share of directions, made from successive pairs, that enter a cone of half-angle "
    "3 degrees, tilted 5 degrees from the pole.",
)
