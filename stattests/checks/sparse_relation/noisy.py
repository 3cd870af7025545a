"""Sums that merely favour part of the range, found in the bispectrum."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block
from stattests.checks.sparse_relation.relation import Relation
from stattests.evidence import Evidence
from stattests.kernels._spectra import lagged_products
from stattests.kernels.relations import Series
from stattests.kernels.windows import Probe

Waves = NDArray[np.complex64]

WAVES = 1024  # positions that the bispectrum averages; twice as many judge its peak


def _bispectrum(newest: Waves, waves: Waves) -> NDArray[np.complex128]:
    """For each row and shift, the sums of its products with `waves` and with their conjugates."""
    rows, cosines, sines = (
        (part * 1000).astype(np.int16)
        for part in (np.concatenate([newest.real, newest.imag]), waves.real, waves.imag)
    )
    lags = len(waves) - newest.shape[1] + 1
    (ac, bc), (ad, bd) = (
        np.split(lagged_products(rows, each, lags), 2) for each in (cosines, sines)
    )
    return np.stack([ac - bd + 1j * (ad + bc), ac + bd + 1j * (bc - ad)])


def _search(series: Series, longest: int, block: Block) -> Evidence:
    """Each value is an angle. The mean of a sum of three, with one fresh, should have length 0."""
    values = series.of(block)[: longest + 3 * WAVES]
    if len(values) < longest + 3 * WAVES:
        return Evidence()
    waves = np.exp(2j * np.pi * (values / series.size)).astype(np.complex64)
    earlier = np.lib.stride_tricks.sliding_window_view(waves[: longest + WAVES - 1], WAVES)
    newest = waves[longest : longest + WAVES]
    sums = _bispectrum(
        np.concatenate([newest * earlier, newest * earlier.conj()]), waves[: longest + WAVES - 1]
    )
    peak = np.unravel_index(np.abs(sums).argmax(), sums.shape)
    second_is_added, (first_is_added, first), second = peak[0], divmod(peak[1], longest), peak[2]
    relation = Relation.of(
        [
            int(longest - place) * (1 if is_added else -1)
            for place, is_added in ((first, first_is_added), (second, second_is_added))
        ]
    )
    if relation is None:
        return Evidence()
    angles, start = 2 * np.pi * (values / series.size), longest + WAVES
    residues = angles[start:] - sum(w * angles[start - lag : -lag] for lag, w in relation.terms)
    along = max(0.0, float(np.cos(residues - np.angle(sums[peak])).sum()))
    finding = (
        f"The {series.name} roughly obey {relation}: what is left over keeps to one side of the "
        f"range (its mean direction has length {along / len(residues):.2f}, where 0 is due)."
    )
    return relation.evidence(-(along**2) / (2 * len(residues)), finding, is_cause=False)


def probe(series: Series, longest: int, is_routine: bool) -> Probe:
    values = series.values_for(longest + 3 * WAVES)
    return Probe(values, partial(_search, series, longest), is_routine)
