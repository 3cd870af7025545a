"""Is every ball of a lottery drawn as often as the others?

Statistic: the ball that strays most; Pearson's statistic of all the balls; and, where the order of
    drawing is known, the ball that strays most as the first of a draw, or as any other.
Null law: a ball's count is binomial, with chance drawn / balls. Pearson's exact law needs draws
    with replacement, so sound noise makes them such: it picks the pattern of repeats that as many
    independent picks would have, and fills it with balls of the draw, in a random order. Given
    their pattern, the different values among independent picks are just such a draw, so the new
    counts are exactly multinomial. This is done 9 times, and the median statistic taken: by
    Markov's inequality, 5 of the 9 reach a level at most 9/5 as often as one does.
Valid: at any length; run from two draws.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import MOST_FACES, Layout
from stattests.checks.base import Evidence
from stattests.checks.kinds.rows import RowCheck
from stattests.laws import bounds, textbook
from stattests.laws.pearson import log_pearson_tail
from stattests.laws.tables import Counts, fit_table
from stattests.laws.tails import best_of, log_binomial_two_sided
from stattests.results import Textbook
from stattests.sources.meanings import Draws, spelled
from stattests.sources.scales.noise import noise_for

MOST_CELLS = 2**18
REPLICATES = 9


def with_replacement(
    draws: NDArray[np.intp], balls: int, noise: np.random.Generator
) -> NDArray[np.intp]:
    picks = np.sort(noise.integers(balls, size=draws.shape))
    pattern = (np.diff(picks, prepend=picks[:, :1]) > 0).cumsum(axis=1)
    return np.take_along_axis(noise.permuted(draws, axis=1), pattern, axis=1)


class BallFrequency(RowCheck):
    name = "ball_frequency"
    summary = "draws without replacement that favour some balls"

    @classmethod
    def suits(cls, layout: Layout) -> bool:
        return isinstance(layout.meaning, Draws)

    def prepare(self) -> None:
        super().prepare()
        assert isinstance(self.layout.meaning, Draws)
        self._draws = draws = self.layout.meaning
        self._balls = balls = len(draws.labels)
        self._counts = self.tally.counts("balls", balls)
        self._replaced = self.tally.counts("with replacement", REPLICATES, balls)
        places = 0 if draws.is_sorted else min(draws.drawn, MOST_CELLS // balls)
        self._by_place = self.tally.counts("places", places, balls)

    @property
    def weight(self) -> float:
        return 48

    @property
    def _rows(self) -> int:
        return int(self._counts.sum()) // self._draws.drawn

    def add(self, rows: NDArray[Any], first: int) -> None:
        draws, balls = self._draws.items(rows), self._balls
        self._counts += np.bincount(draws.ravel(), minlength=balls)
        noise = noise_for(draws.tobytes())
        for counts in self._replaced:
            counts += np.bincount(with_replacement(draws, balls, noise).ravel(), minlength=balls)
        for counts, column in zip(self._by_place, draws.T, strict=False):
            counts += np.bincount(column, minlength=balls)

    def evidence(self) -> list[Evidence]:
        if not self._rows:
            return []
        ball, classical = self._furthest(self._counts, self._draws.drawn), self.textbook()
        spread = (
            f"The balls are {'uneven' if classical['statistic'] > self._balls else 'too even'} "
            f"(chi-squared {classical['statistic']:,.1f} on {self._balls - 1:,} degrees of "
            f"freedom). {ball.finding}"
        )
        squares = np.square(self._replaced - self._replaced.mean()).sum(axis=1)
        middle = self._replaced[squares.argsort()[REPLICATES // 2]]
        exact = best_of(log_pearson_tail(middle), REPLICATES / (REPLICATES // 2 + 1))
        urn = fit_table(self._replaced[0], np.full(self._balls, 1 / self._balls))
        found = [
            ball._replace(weight=4),
            ball._replace(log_p=exact, finding=spread, weight=10),
            ball._replace(log_p=urn.log_p, finding=spread),
        ]
        return [*found, self._furthest(self._by_place, 1)] if self._by_place.size else found

    def _furthest(self, counts: Counts, drawn: int) -> Evidence:
        chance, seen = drawn / self._balls, counts.ravel()
        log_p, cell = min(
            (log_binomial_two_sided(int(seen[at]), self._rows, chance), int(at))
            for at in (seen.argmax(), seen.argmin())
        )
        place, ball = divmod(cell, self._balls)
        label = self._draws.labels[ball]
        finding = (
            f"Ball {spelled(label)} comes up{f' in place {place + 1}' * (counts.ndim > 1)} in "
            f"{seen[cell]:,} of {self._rows:,} draws, against {self._rows * chance:,.1f} expected."
        )
        return Evidence(best_of(log_p, seen.size), finding, None, {"ball": label}, is_cause=True)

    def details(self) -> dict[str, Any]:
        if self._balls > MOST_FACES:
            return {}
        labels = list(self._draws.labels)
        return {"counts": self._counts.tolist(), "labels": labels, "trials": self._rows}

    def textbook(self) -> Textbook:
        """Pearson's statistic, scaled for the lack of replacement."""
        balls, expected = self._balls, max(self._counts.mean(), 1e-9)
        statistic = float(np.square(self._counts - expected).sum() / expected)
        statistic *= (balls - 1) / (balls - self._draws.drawn)
        return textbook.chi_squared(statistic, balls - 1)

    def bounds(self) -> dict[str, float]:
        if not self._rows:
            return {}
        # The margins depend on the counts alone, so they can be put as shares of the draws.
        low, high = bounds.face_chances(self._counts)
        drawn = self._draws.drawn
        return {
            "ball_chance_low": drawn * low,
            "ball_chance_high": min(1.0, drawn * high),
            "ball_chance_fair": drawn / self._balls,
        }
