"""Do points in a grid with far more cells than points land together as often as they should?

Statistic: in each block, the points that fall in an occupied cell. A point is the high or low bits
    of 2 to 16 words, and n points get about n^2 / 256 cells.
Null law: a point collides with chance (occupied cells) / cells. The sum of these chances is bounded
    on both sides and goes into `log_count_tail`.
Valid: at any length; run from 256 words.
"""

import numpy as np

from stattests.blocks import Block, Layout
from stattests.checks.base import Check, Evidence, Pace
from stattests.checks.points import PointTally
from stattests.checks.symbols import SIDES
from stattests.laws.tails import best_of, log_count_tail


class Collision(Check):
    name = "collision"
    summary = "tuples that coincide too often or too seldom in a fine grid"
    fewest_words = 256
    pace = Pace(full=2, every=512)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._tallies = [PointTally(layout, side, n) for n in (2, 4, 8, 16) for side in SIDES]

    def feed(self, block: Block) -> None:
        for tally in self._tallies:
            count = len(block.words) // tally.length
            bits = tally.bits_each(max(2 * count.bit_length() - 10, count.bit_length() + 6))
            points = tally.sorted_points(block.words, bits)
            collisions = int(np.count_nonzero(points[1:] == points[:-1]))
            cells, distinct = 2.0 ** (bits * tally.length), count - collisions
            tally.seen += collisions
            # The occupied cells add up to most if the collisions came last, to least if first.
            tally.most_mean += (distinct * (distinct - 1) / 2 + collisions * distinct) / cells
            tally.least_mean += distinct * (distinct - 1) / 2 / cells

    def evidence(self) -> list[Evidence]:
        found = []
        for tally in self._tallies:
            above = float(log_count_tail(tally.seen, tally.most_mean))
            below = float(log_count_tail(tally.seen, tally.least_mean, -1))
            finding = (
                f"In a fine grid, {tally} collide {tally.seen:,} times, "
                f"against about {tally.most_mean:,.1f} expected."
            )
            found.append(Evidence(best_of(min(above, below), 2), finding))
        return found
