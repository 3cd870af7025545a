"""Is each value the sum, difference or XOR of a few earlier ones, as in a lagged Fibonacci?

Statistic: a search proposes lags for which x[n] +- x[n-a] +- x[n-b], or their XOR, is nearly
    constant, or grows by equal steps; the statistic is how often that holds later. It meets in the
    middle: two earlier terms at lags up to 32,768, or up to four at lags to 280. Only leading bits
    must agree, so carries and truncation do not hide a relation. Reversed bits and packed fields
    of 8 to 48 bits are searched too. A sum that merely favours part of the range, because a second
    generator was added, is sought in the bispectrum, and a sum of two or three rotated words in
    the remainders modulo 3. All lags grow with the run.
Null law: binomial, on values not used to find the lags (see `relations`); Hoeffding's bound for the
    bispectrum.
Valid: at any length; run from 64 values.
"""

import math

from stattests.checks.sparse_relation import exact, noisy, rotated
from stattests.engine.segments import MIB
from stattests.kernels.relations import SMALLEST_RANGE, main_series, packed_series, reversed_series
from stattests.kernels.windows import Probe, Search

_FIELDS = (24, 31, 48, 16, 8)  # the narrowest come last, as they show a wider one's relation too


class SparseRelation(Search):
    name = "sparse_relation"
    summary = "a value that is the sum or XOR of two to four earlier ones, at long lags"
    reads_words = False

    @property
    def needs(self) -> int:
        return 64 if self.layout.size >= SMALLEST_RANGE else self.layout.values_for(64)

    def probes(self, depth: int) -> list[Probe]:
        layout, growth = self.layout, max(1, depth // (4 * MIB))
        main, twisted = main_series(layout), [reversed_series(layout)]
        if layout.raw_words:
            twisted += [packed_series(layout, bits) for bits in _FIELDS if bits != layout.bits]
        root = math.isqrt(64 * growth)  # 8 at first; most searches take time as its square
        probes = [
            *(probe for series in main for probe in exact.probes(series, 1, 5000, True)),
            *(probe for series in main for probe in exact.probes(series, 1, 2**15 * growth, False)),
            *(probe for series in twisted for probe in exact.probes(series, 1, 2000, False)),
            *exact.probes(main[0], 2, 64, True),
            noisy.probe(main[0], 40, True),
            *exact.probes(main[0], 2, 160 + 15 * root, False),
            noisy.probe(main[0], 16 * root, False),
            *rotated.probes(layout, 3, 20, True),
        ]
        if depth != 8 * MIB:  # where these would reach hardly further than in the first MiB
            probes += rotated.probes(layout, 2, 32 * root, False)
            probes += rotated.probes(layout, 3, 56 + 2 * root, False)
        return probes
