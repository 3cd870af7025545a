"""Sums of lagged products of a signal: at a few lags directly, or at thousands by FFT."""

import math

import numpy as np

from stattests.engine.tally import Tally
from stattests.evidence import Evidence
from stattests.kernels._spectra import power_and_products, short_products
from stattests.kernels.signals import CoarseLevel, Signal, in_units, real
from stattests.laws.tables import Reals
from stattests.laws.tails import best_of, log_product_tail, log_square_sum_tail

SHORT_LAGS = 7
_LOG_LAGS = np.log(np.arange(1, 2**14))


class Products:
    """The sums at each lag from 0, how many products each has, and the signal's own sum."""

    def __init__(self, tally: Tally, noun: str, lags: int) -> None:
        self.noun = noun
        self._sums = tally.counts("products", lags + 1)
        self._pairs = tally.counts("pairs", lags + 1)
        self._total = tally.counts("total", 1)

    @property
    def count(self) -> int:
        return int(self._pairs[0])

    @property
    def mean(self) -> float:
        return float(real(self._total)[0]) / self.count

    def by_lag(self) -> tuple[Reals, Reals]:
        """The sums and their numbers of terms, as far as there are any."""
        reach = np.count_nonzero(self._pairs)
        return real(self._sums[:reach]), self._pairs[:reach].astype(float)

    def echo(self) -> Evidence:
        """Lag L gets a share 1/L of the false alarms, as most defects are at short lags."""
        lags = np.count_nonzero(self._pairs) - 1
        if lags < 1:
            return Evidence()
        sums = real(self._sums[: lags + 1])
        energy = float(sums[0])
        lag = int((np.square(sums[1:]) - 2 * energy * _LOG_LAGS[:lags]).argmax()) + 1
        log_p = log_product_tail(float(sums[lag]), energy, self.count)
        correlation = min(1.0, max(-1.0, float(sums[lag]) / int(self._pairs[lag])))
        finding = f"At lag {lag:,}, the correlation of {self.noun} is {correlation:+.3g}."
        if self.mean**2 > abs(correlation) / 4:  # products are taken about the mean that is due
            finding = (
                f"The mean of {self.noun} is off by {self.mean:+.3g} standard deviations, "
                "which looks like correlation at every lag."
            )
        return Evidence(
            best_of(log_p, lag * (1 + math.log(lags))),
            finding,
            details={"lag": lag, "correlation": correlation},
        )


class ShortLags(Products):
    """Products reach from block to block, but not from one segment into the next."""

    def __init__(self, tally: Tally, noun: str) -> None:
        super().__init__(tally, noun, SHORT_LAGS)
        self.forget()

    def forget(self) -> None:
        self._last = np.zeros(SHORT_LAGS + 1, np.int16)
        self._run = 0

    def add(self, level: CoarseLevel) -> None:
        sums = short_products(level.numbers, level.shift, level.top, self._last)
        count = len(level.numbers)
        self._sums += in_units(sums[:-1] * level.unit**2)
        self._total += in_units(sums[-1] * level.unit)
        self._run += count
        self._pairs += np.clip(self._run - np.arange(SHORT_LAGS + 1), 0, count)


class LongLags(Products):
    """Products within pieces of the signal, and the pieces' summed power spectrum."""

    def __init__(self, tally: Tally, noun: str, piece: int) -> None:
        super().__init__(tally, noun, piece - 1)
        self._piece = piece
        self._power = tally.counts("power", piece + 1)
        self._pieces = tally.counts("pieces", 1)

    def add(self, signal: Signal) -> None:
        self._total += in_units(np.einsum("i->", signal))
        whole = len(signal) // self._piece * self._piece
        if whole:
            power = self._add_pieces(signal[:whole].reshape(-1, self._piece))
            self._power += in_units(power / self._piece)
            self._pieces += whole // self._piece
        if whole < len(signal):
            self._add_pieces(signal[None, whole:])

    def _add_pieces(self, pieces: Signal) -> Reals:
        count, length = pieces.shape
        power, products = power_and_products(pieces)
        self._sums[:length] += in_units(products)
        self._pairs[:length] += count * np.arange(length, 0, -1)
        return power

    def tone(self) -> Evidence:
        pieces = int(self._pieces[0])
        if not pieces:
            return Evidence()
        # The cosine and the sine part each have half of the power; the last bin has no sine.
        peak = int(self._power[1:-1].argmax()) + 1
        squares, last = real(self._power[[peak, -1]]).tolist()
        squares, peak = max((2 * squares, peak), (last, self._piece))
        return Evidence(
            best_of(log_square_sum_tail(squares, 2 * pieces), self._piece),
            f"The spectrum of {self.noun} has a peak at period {2 * self._piece / peak:.5g}, "
            f"with {squares / (2 * pieces):.3g} times the power of noise.",
        )
