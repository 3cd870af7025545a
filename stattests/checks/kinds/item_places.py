"""Is every item of a shuffle as likely in one place as in another, and beside any other item?

Statistic: the count of each item in each place, and of each item just before each other; the items
    in one place, and the places of one item; and, over all rows, the items in their own places, the
    falls from one item to the next, and the rising sequences that a riffle leaves. Above 512 items,
    some of the places are followed and no pairs. Falls and sequences are among 128 items at most.
Null law: of n items, one is in a given place, or just before a given other, with chance 1/n, so
    each count is binomial. One place, or one item, is multinomial, and gets the urn bound. Each
    kind has Bonferroni's correction. For the whole table, the places are filled in turn, and each
    of the k items left comes next with chance 1/k. The sums of these chances follow from the table,
    and are the means that `log_overdispersion_tail` needs. The totals get Chernoff's bound, from
    the exact laws of `laws.shuffles`; rising sequences are 1 more than the inverse's falls.
Valid: at any length; run from two rows.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Layout
from stattests.checks.base import Evidence
from stattests.checks.kinds.rows import RowCheck
from stattests.laws import bounds
from stattests.laws.shuffles import MOST_FIXED, descent_chances, fixed_point_chances
from stattests.laws.tables import Counts, Reals, fit_table, log_overdispersion_tail
from stattests.laws.tails import best_of, log_binomial_two_sided, log_score_tail
from stattests.sources.meanings import Shuffles, spelled

MOST_CELLS = 2**18
MOST_ORDERED = 128  # so that no chance underflows
MOST_SHOWN = 64


def _count(cells: NDArray[Any], counts: Counts) -> None:
    counts += np.bincount(cells.ravel(), minlength=counts.size).reshape(counts.shape)


def _falls(rows: NDArray[np.intp]) -> NDArray[np.intp]:
    return np.asarray((np.diff(rows[:, :MOST_ORDERED]) < 0).sum(axis=1))


class ItemPlaces(RowCheck):
    name = "item_places"
    summary = "shuffles that favour some place, or some neighbour, for an item"

    @classmethod
    def suits(cls, layout: Layout) -> bool:
        return isinstance(layout.meaning, Shuffles)

    def prepare(self) -> None:
        super().prepare()
        assert isinstance(self.layout.meaning, Shuffles)
        self._shuffles, tally = self.layout.meaning, self.tally
        self._items = items = len(self._shuffles.labels)
        self._places = (
            np.linspace(0, items - 1, min(items, MOST_CELLS // items)).round().astype(int)
        )
        self._is_whole = len(self._places) == items
        self._table = tally.counts("places", len(self._places), items)
        self._pairs = tally.counts("pairs", *[items if self._is_whole else 0] * 2)
        self._fixed = tally.counts("fixed points", MOST_FIXED + 1)
        self._falls = tally.counts("falls", min(items, MOST_ORDERED))
        self._sequences = tally.counts("rising sequences", min(items, MOST_ORDERED))

    @property
    def weight(self) -> float:
        return 24

    @property
    def _rows(self) -> int:
        return int(self._fixed.sum())

    def add(self, rows: NDArray[Any], first: int) -> None:
        items, count = self._shuffles.items(rows), self._items
        _count(items[:, self._places] + count * np.arange(len(self._places)), self._table)
        if self._is_whole:
            _count(items[:, :-1] * count + items[:, 1:], self._pairs)
        _count(np.minimum((items == np.arange(count)).sum(axis=1), MOST_FIXED), self._fixed)
        _count(_falls(items), self._falls)
        _count(_falls(items.argsort(axis=1)), self._sequences)

    def evidence(self) -> list[Evidence]:
        if not self._rows:
            return []
        cell, descents = self._worst_place(), descent_chances(len(self._falls))
        among = f"Among {MOST_ORDERED} of its items, a" if self._items > MOST_ORDERED else "A"
        sequences = (
            f"{among} shuffle has {{}} rising sequences (runs such as 1, 2, 3, with any gaps)"
        )
        found = [
            cell._replace(weight=3),
            self._whole_table(cell),
            *([self._worst_pair(), self._spread(self._table.T, cell)] if self._is_whole else []),
            self._spread(self._table, cell),
            self._total(
                self._fixed,
                fixed_point_chances(self._items),
                "A shuffle leaves {} items where they stand in sorted order",
            ),
            self._total(self._sequences, descents, sequences, 1),
            self._total(self._falls, descents, f"{among} shuffle has {{}} steps to a lower item"),
        ]
        return [each._replace(is_cause=True) for each in found]

    def _furthest(self, counts: Counts, possible: NDArray[np.bool_]) -> tuple[int, int, float, str]:
        """Of counts that are each binomial: the row, column, p-value and words of the furthest."""
        cells = np.flatnonzero(possible)
        seen = counts.ravel()[cells]
        log_p, cell = min(
            (log_binomial_two_sided(int(seen[at]), self._rows, 1 / self._items), int(cells[at]))
            for at in (seen.argmax(), seen.argmin())
        )
        words = (
            f"in {counts.ravel()[cell]:,} of {self._rows:,} shuffles, "
            f"against {self._rows / self._items:,.1f} expected."
        )
        return *divmod(cell, self._items), best_of(log_p, len(cells)), words

    def _worst_place(self) -> Evidence:
        at, item, log_p, words = self._furthest(self._table, np.ones(self._table.shape, bool))
        labels, place = self._shuffles.labels, int(self._places[at]) + 1
        finding = f"Item {spelled(labels[item])} is in place {place} {words}"
        return Evidence(log_p, finding, details={"item": labels[item], "place": place})

    def _worst_pair(self) -> Evidence:
        *pair, log_p, words = self._furthest(self._pairs, ~np.eye(self._items, dtype=bool))
        first, second = (self._shuffles.labels[item] for item in pair)
        finding = f"Item {spelled(first)} comes just before item {spelled(second)} {words}"
        return Evidence(log_p, finding, details={"items": [first, second]})

    def _whole_table(self, cell: Evidence) -> Evidence:
        table = self._table[: self._items - 1]  # the last item has no choice
        unplaced = self._rows - (table.cumsum(axis=0) - table)
        means = unplaced / (self._items - np.arange(len(table)))[:, None]
        finding = f"The shuffles favour some places for some items. {cell.finding}"
        log_p = log_overdispersion_tail(table.ravel(), means.ravel())
        return cell._replace(log_p=log_p, finding=finding, weight=3)

    def _spread(self, table: Counts, cell: Evidence) -> Evidence:
        at = int(np.square(table - self._rows / self._items).sum(axis=1).argmax())
        fit = fit_table(table[at].copy(), np.full(self._items, 1 / self._items))
        what = f"The places of item {spelled(self._shuffles.labels[at])}"
        if table is self._table:
            what = f"The items in place {self._places[at] + 1}"
        finding = f"{what} are {fit}. {cell.finding}"
        return cell._replace(log_p=best_of(fit.log_p, len(table)), finding=finding)

    def _total(self, counts: Counts, chances: Reals, words: str, least: int = 0) -> Evidence:
        scores = least + np.arange(len(counts))
        mean = f"{counts @ scores / self._rows:.3f}"
        finding = f"{words.format(mean)} on average, against {chances @ scores:.3f} expected."
        return Evidence(log_score_tail(counts, chances, scores), finding)

    def details(self) -> dict[str, Any]:
        if self._items > MOST_SHOWN:
            return {}
        return {"places": self._table.tolist(), "labels": list(self._shuffles.labels)}

    def bounds(self) -> dict[str, float]:
        if not (self._rows and self._is_whole):
            return {}
        low, high = bounds.face_chances(self._table.ravel())  # as shares of all the items placed
        return {
            "place_chance_low": self._items * low,
            "place_chance_high": min(1.0, self._items * high),
            "place_chance_fair": 1 / self._items,
        }
