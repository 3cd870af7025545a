"""Relations that hold in the leading bits, found by meeting in the middle."""

import math
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import Block
from stattests.checks.sparse_relation.relation import Relation
from stattests.evidence import Evidence
from stattests.kernels._meeting import meet
from stattests.kernels.relations import MOST_WINDOWS, Series, describe_hits, leading_bits
from stattests.kernels.windows import Probe
from stattests.sources.source import Values

TRIALS = 8  # positions at which a candidate must hold
PRECISION = 22  # leading bits compared, unless the lags are so many that more are needed
SLACK = 2  # for each term, in units of the last bit compared: covers carries and rounding
MOST_CANDIDATES = 2**19
FRESH = 32  # the fewest values that a search leaves to judge by


@lru_cache(maxsize=16)
def _halves(longest: int, is_xor: bool, per_half: int) -> NDArray[np.int32]:
    """Each half of a relation as two signed lags, with 0 for no term, by rising greatest lag."""
    lags = np.arange(longest + 1, dtype=np.int32)
    if not is_xor:
        lags = np.column_stack([-lags, lags]).ravel()[1:]
    if per_half == 1:
        return np.column_stack([lags, np.zeros_like(lags)])
    return np.column_stack([lags[each] for each in np.tril_indices(len(lags))])


def find_relation(values: Values, size: int, is_xor: bool, per_half: int) -> Relation | None:
    """A relation of up to 2 * `per_half` earlier terms that holds at the last few values."""
    halves = _halves(len(values) - TRIALS - 2, is_xor, per_half)
    slack = 0 if is_xor else SLACK * (2 * per_half + 1)
    needed = (len(halves) ** 2 * (2 * slack + 1) // MOST_CANDIDATES).bit_length()
    bits = min(size.bit_length() - 1, max(PRECISION, needed), 32)
    leading = (leading_bits(values, size, 2**bits) << 32 - bits).astype(np.uint32)
    # Second differences remove a constant and a Weyl sequence; steps[k] is k before the newest.
    steps = (leading[2:] ^ leading[1:-1] if is_xor else np.diff(leading, 2))[::-1].copy()
    return Relation.of(meet(steps, halves, is_xor, slack << 32 - bits, TRIALS) or [], is_xor)


def _longest_lag(size: int, per_half: int) -> int:
    """In a small range, longer lags would leave too many candidates."""
    halves = math.isqrt(MOST_CANDIDATES * size // (2 * SLACK * (2 * per_half + 1) + 1))
    return halves // 2 if per_half == 1 else math.isqrt(halves // 2)


def _search(series: Series, is_xor: bool, per_half: int, longest: int, block: Block) -> Evidence:
    values, size = series.of(block), series.size
    reach = min(len(values) - FRESH, longest + TRIALS + 2)
    relation = find_relation(values[:reach], size, is_xor, per_half) if reach > 2 * TRIALS else None
    if relation is None:
        return Evidence()
    judgement, up_to = relation.judge(values, reach, size, 1), "a constant"
    if (
        not is_xor
        and (drifting := relation.judge(values, reach, size, 2)).log_p < 2 * judgement.log_p
    ):
        judgement, up_to = drifting, "a term that grows by equal steps"
    finding = (
        f"The {series.name} obey {relation}, up to {up_to} ({describe_hits(judgement, size)})."
    )
    return relation.evidence(judgement.log_p, finding, judgement.mostly_holds).among(2)


def probes(series: Series, per_half: int, longest: int, is_routine: bool) -> list[Probe]:
    """For up to 2 * `per_half` earlier terms."""
    longest = min(longest, _longest_lag(series.size, per_half))
    values = series.values_for(longest + TRIALS + 2 + MOST_WINDOWS)
    kinds = [True, False] if series.size.bit_count() == 1 else [False]
    return [
        Probe(values, partial(_search, series, is_xor, per_half, longest), is_routine)
        for is_xor in kinds
    ]
