"""Do the distances between sorted points repeat, as they do on a lattice?

Statistic: in each block, the spacings that equal an earlier spacing (Marsaglia's birthday test). A
    point is the high or low bits of 1 to 16 words, and n points get about n^3 / 4 cells.
Null law: not the usual Poisson approximation, but a bound. The spacings of distinct points are a
    uniform composition of the cells, so the chance that each repeats an earlier one is bounded in
    `repeated_spacings`, and the sum goes into `log_count_tail`.
Valid: at any length; run from 256 words.
"""

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block, Layout
from stattests.checks.base import Check, Evidence, Pace
from stattests.checks.points import PointTally
from stattests.checks.symbols import SIDES
from stattests.laws.tails import log_count_tail


def repeated_spacings(points: NDArray[np.uint64], cells: int) -> tuple[int, float]:
    """The repeats among the spacings of sorted points, and an upper bound on their mean.

    With j points still to come in the c cells above the last one, the next spacing is s with chance
    at most (j / c) exp(-(s - 1)(j - 1) / c). The last sixteenth is left out, as j / c strays there.
    """
    points = points[np.append(True, points[1:] != points[:-1])]
    used = len(points) * 15 // 16
    if used < 3:
        return 0, 0.0
    spacings = np.diff(points[:used])
    to_come = np.arange(len(points) - 1, len(points) - used, -1.0)
    above = (np.uint64(cells - 1) - points[: used - 1]).astype(np.float64)
    height, decay = (to_come / above).max(), ((to_come - 1) / above).min()
    chances = height * np.exp(-decay * (spacings - 1.0))
    mean = float((chances * np.arange(len(spacings) - 1, -1, -1)).sum())
    spacings.sort()
    return int(np.count_nonzero(spacings[1:] == spacings[:-1])), mean


class BirthdaySpacings(Check):
    name = "birthday_spacings"
    summary = "points whose spacings repeat, as on a lattice"
    fewest_words = 256
    pace = Pace(full=2, every=1024)

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._tallies = [PointTally(layout, side, n) for n in (1, 2, 4, 8, 16) for side in SIDES]

    def feed(self, block: Block) -> None:
        for tally in self._tallies:
            # More points than this would drown the repeats of a flaw in those of chance.
            room = 2 ** ((tally.bits_each(64) * tally.length + 6) // 3)
            count = min(len(block.words) // tally.length, room)
            if count < 16:
                continue
            bits = tally.bits_each(min(64, 3 * count.bit_length() - 6 + tally.length // 2))
            points = tally.sorted_points(block.words[: count * tally.length], bits)
            repeats, mean = repeated_spacings(points, 2 ** (bits * tally.length))
            tally.seen += repeats
            tally.most_mean += mean

    def evidence(self) -> list[Evidence]:
        return [
            Evidence(
                float(log_count_tail(tally.seen, tally.most_mean)),
                f"Once sorted, {tally} show {tally.seen:,} equal spacings; "
                f"chance gives at most about {tally.most_mean:,.1f}.",
                "subtle",
            )
            for tally in self._tallies
        ]
