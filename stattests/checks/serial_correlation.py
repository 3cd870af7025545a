"""Does a value, its bit count or any one of its bits echo an earlier one?

Statistic: the autocorrelation at each lag, by FFT within segments; and the highest peak of the mean
    power spectrum. Lags reach 16,383 for the values, and 4,095 for bit counts and single bits.
Null law: the martingale bound `laws.tails.log_product_tail`. Lag L gets a share 1/L of the false
    alarms, so the short lags, where most defects are, lose little to the long ones. The
    power at a frequency is a sum of squared sub-Gaussian variables, and gets Chernoff's bound.
Valid: at any length; run from 64 values.
"""

import math
from collections import Counter
from typing import Any

import numpy as np

from stattests.blocks import Block, Layout
from stattests.checks import signals
from stattests.checks._spectra import summed_power
from stattests.checks.base import Check, Evidence, Pace
from stattests.laws.tables import Reals
from stattests.laws.tails import best_of, log_product_tail, log_square_sum_tail

SEGMENT = 2**14
BIT_SEGMENT = 2**12
PLANE_SLICE = 2**16  # values that one plane gets of a block
PLANE_BUDGET = 2**19  # and that all get together; the planes take turns
SHOWN_LAGS = 64
_LOG_LAGS = np.log(np.arange(1, SEGMENT))


class Autocorrelation:
    """Sums of lagged products of one signal."""

    def __init__(self, noun: str, segment: int) -> None:
        self.noun = noun
        self.count = 0
        self._total = 0.0
        self._segment = segment
        self._sums = np.zeros(0)
        self._segments: Counter[int] = Counter()  # how many of each length
        self._power = np.zeros(segment + 1)  # of whole segments not yet in the sums
        self._all_power = np.zeros(segment + 1)

    def add(self, signal: signals.Signal) -> None:
        self.count += len(signal)
        self._total += float(signal.sum())
        whole = len(signal) // self._segment * self._segment
        if whole:
            self._power += self._spectrum(signal[:whole].reshape(-1, self._segment))
        if whole < len(signal):
            self._add_sums(self._spectrum(signal[None, whole:]), len(signal) - whole)

    def _spectrum(self, segments: signals.Signal) -> Reals:
        count, length = segments.shape
        self._segments[length] += count
        if count > 2:
            return summed_power(segments)
        transforms = np.fft.rfft(segments, 2 << (length - 1).bit_length())  # no wrapping round
        power: Reals = np.square(np.abs(transforms), dtype=np.float64).sum(axis=0)
        return power

    def _add_sums(self, power: Reals, length: int) -> None:
        if length > len(self._sums):
            self._sums = np.append(self._sums, np.zeros(length - len(self._sums)))
        self._sums[:length] += np.fft.irfft(power)[:length]

    def correlation(self, lag: int) -> float:
        pairs = sum(count * max(0, length - lag) for length, count in self._segments.items())
        return float(np.clip(self._sums[lag] / pairs, -1, 1))

    @property
    def lags(self) -> int:
        return len(self._sums) - 1

    def evidence(self) -> list[Evidence]:
        if self._power.any():
            self._add_sums(self._power, self._segment)
            self._all_power += self._power
            self._power[:] = 0
        return [self._echo(), self._tone()]

    def _tone(self) -> Evidence:
        segments = self._segments[self._segment]
        if not segments:
            return Evidence()
        # The cosine and the sine part each have variance segment / 2; the last bin has no sine.
        squares = self._all_power[1:] / (self._segment / 2)
        squares[-1] /= 2
        peak = int(squares.argmax())
        period = 2 * self._segment / (peak + 1)
        return Evidence(
            best_of(log_square_sum_tail(float(squares[peak]), 2 * segments), len(squares)),
            f"The spectrum of {self.noun} has a peak at period {period:.5g}, "
            f"with {squares[peak] / (2 * segments):.3g} times the power of noise.",
        )

    def _echo(self) -> Evidence:
        if self.lags < 1:
            return Evidence()
        energy = float(self._sums[0])
        merit = np.square(self._sums[1:]) - 2 * energy * _LOG_LAGS[: self.lags]
        lag = int(merit.argmax()) + 1
        log_p = log_product_tail(float(self._sums[lag]), energy, self.count)
        correlation = self.correlation(lag)
        finding = f"At lag {lag:,}, the correlation of {self.noun} is {correlation:+.3g}."
        mean = self._total / self.count
        if mean**2 > abs(correlation) / 4:  # products are taken about the mean that is due
            finding = (
                f"The mean of {self.noun} is off by {mean:+.3g} standard deviations, "
                "which looks like correlation at every lag."
            )
        return Evidence(
            best_of(log_p, lag * (1 + math.log(self.lags))),
            finding,
            details={"lag": lag, "correlation": correlation},
        )


class SerialCorrelation(Check):
    name = "serial_correlation"
    summary = "an echo or a hum in values, bit counts or single bits"
    reads_words = False
    pace = Pace(full=24, every=128)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._bits, noun = layout.plain_bits, layout.plain_noun
        self._level = Autocorrelation("the values", SEGMENT)
        self._weight = Autocorrelation(f"the bit counts of the {noun}", BIT_SEGMENT)
        self._planes = [
            Autocorrelation(f"bit {bit} of the {noun}", BIT_SEGMENT) for bit in range(self._bits)
        ]
        self._turn = 0

    def feed(self, block: Block) -> None:
        self._level.add(signals.level(block.values, self.layout.size))
        if self._bits == 1:
            return
        self._weight.add(signals.weight(block.plain, self._bits))
        self._planes[0].add(signals.plane(block.plain, 0))
        part, others = block.plain[:PLANE_SLICE], self._bits - 1
        for _ in range(min(others, PLANE_BUDGET // max(1, len(part)))):
            self._turn = self._turn % others + 1
            self._planes[self._turn].add(signals.plane(part, self._turn))

    def evidence(self) -> list[Evidence]:
        others = [self._weight, *self._planes] if self._bits > 1 else []
        return [found for signal in (self._level, *others) for found in signal.evidence()]

    def details(self) -> dict[str, Any]:
        lags = range(1, min(SHOWN_LAGS, self._level.lags) + 1)
        return {
            "correlogram": [round(self._level.correlation(lag), 7) for lag in lags],
            "pairs": self._level.count,
        }
