"""Do repeated differences vanish at some stride, as they do for a polynomial map modulo 2^w?

Such a map, or any other in which low bits never depend on high ones, repeats its low k bits every
2^k steps. Over that stride it is nearly linear, so each further difference clears more bits.

Statistic: differences of order 1 to 15, at strides that are powers of two, up to half of the run:
    how many are 0 in their low bits, or as near to 0 as truncation leaves them. Even and odd
    positions are counted apart, in case they are the halves of wider words.
Null law: each difference has a fresh last term, so it is uniform, and the counts are binomial.
Valid: at any length, where the range is a power of two; run from 1,024 words.
"""

from functools import partial

import numpy as np

from stattests.blocks import Block, Layout, Words
from stattests.engine.segments import MIB
from stattests.engine.tally import Sample
from stattests.evidence import Evidence, combined
from stattests.kernels._matches import small_differences
from stattests.kernels.windows import Probe, Search
from stattests.laws.tails import best_of, log_binomial_two_sided

ROWS = 16  # at equal distances, for differences of order up to 15
NEAR_COLUMNS, FAR_COLUMNS = 128, 4096  # words of a row: within a window, and across the run
WIDTHS = np.array([1, 2, 4, 8, 16, 32])  # how many low bits


def vanishing(rows: Words, layout: Layout, apart: str) -> Evidence:
    """The best of all orders, widths and phases for rows that lie equally far apart."""
    columns, orders = rows.shape[1] // 2, np.arange(1, len(rows))
    widths = np.minimum(WIDTHS, layout.word_bits)[:, None]
    # Rounding each term down moves a difference of order d by less than 2^(d - 1).
    reach = np.where(widths > orders + 1, 2 ** (orders - 1), 0)
    hits = small_differences(np.array(rows, np.uint32), 2 ** widths[:, 0] - 1, reach)
    chances = np.broadcast_to(((2 * reach + 1) / 2.0**widths)[..., None], hits.shape)
    share = np.clip(hits / columns, 1e-9, 1 - 1e-9)
    divergence = share * np.log(share / chances) + (1 - share) * np.log((1 - share) / (1 - chances))
    best = np.unravel_index(divergence.argmax(), hits.shape)
    log_p = log_binomial_two_sided(int(hits[best]), columns, float(chances[best]))
    width, order = int(widths[best[0], 0]), int(orders[best[1]])
    return Evidence(
        best_of(log_p, hits.size),
        f"Differences of order {order} between {layout.word_noun} that lie {apart} apart "
        f"{'nearly ' * bool(reach[best[:2]])}vanish modulo 2^{width} in {hits[best]:,} of "
        f"{columns:,} cases, against {columns * chances[best]:,.3g} expected: a mark of a "
        "polynomial map modulo a power of two.",
        "subtle",
        {"order": order},
    )


def _within(stride: int, window: Block) -> Evidence:
    words = window.words
    starts = np.arange(0, len(words) - NEAR_COLUMNS + 1, stride)[:ROWS]
    if len(starts) < 2:
        return Evidence()
    return vanishing(words[starts[:, None] + np.arange(NEAR_COLUMNS)], window.layout, f"{stride:,}")


class Differences(Search):
    name = "differences"
    summary = "repeated differences that vanish at some stride, as for a polynomial map"
    fewest_words = 2**10

    @classmethod
    def applies(cls, layout: Layout) -> bool:
        return layout.is_binary

    def prepare(self) -> None:
        super().prepare()
        self._rows = self.tally.keep("rows across the run", Sample(1 + FAR_COLUMNS))

    def probes(self, depth: int) -> list[Probe]:
        longest = (depth // self.layout.value_bytes * 32 // self.layout.values_for(32)).bit_length()
        return [
            Probe(
                self.layout.values_for((ROWS - 1) * 2**k + NEAR_COLUMNS),
                partial(_within, 2**k),
                k < 14,
                2**k // NEAR_COLUMNS,
            )
            for k in range(7, longest - 2)
        ]

    def examine(self, window: Block) -> None:
        super().examine(window)
        if not window.offset:
            self._keep_row(window)

    def feed(self, block: Block) -> None:
        super().feed(block)
        for piece in block.mebibytes() if block.offset >= MIB else ():
            index = piece.offset // MIB
            if index // (index & -index) < ROWS:
                self._keep_row(piece)

    def _keep_row(self, block: Block) -> None:
        """Rows stand at m 2^k MiB, for m below 16, which is eight to each doubling."""
        if self.layout.is_binary and len(block.words) >= FAR_COLUMNS:
            row = np.append(block.offset // MIB, block.words[:FAR_COLUMNS])
            self._rows.add(row[None].astype(np.uint64))

    def evidence(self) -> list[Evidence]:
        rows = {int(row[0]): row[1:] for row in self._rows.rows}
        longest = max(rows, default=0).bit_length() if 0 in rows else 0
        found = []
        # Shorter strides had all their rows at the doubling before.
        for stride in (2**k for k in range(max(0, longest - ROWS.bit_length()), longest)):
            table = np.array([rows[at] for at in range(0, ROWS * stride, stride) if at in rows])
            found.append(vanishing(table.astype(np.uint32), self.layout, f"{stride:,} MiB"))
        return [*super().evidence(), combined(found)._replace(is_steady=False)]
