"""Sums of rotated words, found by their remainders modulo 3.

A rotation of an even width changes at most the sign of the remainder, and a lost carry moves it by
1. So the remainders keep the relation more often than chance, whatever the rotations are.
"""

import math
from functools import partial

import numpy as np

from stattests.blocks import Block, Layout
from stattests.checks.sparse_relation.relation import Relation
from stattests.evidence import Evidence
from stattests.kernels._fields import remainders
from stattests.kernels._meeting import POSITIONS, most_uneven_sum
from stattests.kernels.windows import Probe
from stattests.laws.tails import log_binomial_tail

WIDTHS = (32, 64, 16)
EXCESS = 0.5 ** min(WIDTHS)  # no remainder's chance is further than this from a third


def _search(bits: int, terms: int, start: int, fresh: int, block: Block) -> Evidence:
    if 32 * len(block.words) < bits * (start + fresh):
        return Evidence()
    numbers = block.words.view(np.uint8)[: (start + fresh) * bits // 8].view(f"u{bits // 8}")
    digits = remainders(numbers)
    relation = Relation.of([-lag for lag in most_uneven_sum(digits[:start], terms)])
    assert relation is not None  # the lags differ, so none cancels
    left = digits[start:] + sum(-w % 3 * digits[start - lag : -lag] for lag, w in relation.terms)
    fewest, _, most = sorted(np.bincount(remainders(left), minlength=3).tolist())
    log_p, count = min(
        (log_binomial_tail(most, fresh, 1 / 3 + EXCESS), most),
        (log_binomial_tail(fresh - fewest, fresh, 2 / 3 + EXCESS), fewest),
    )
    noun = "values" if bits == block.layout.bits else f"{bits}-bit words"
    finding = (
        f"Modulo 3, the {noun} roughly obey {relation}: one remainder is left over in "
        f"{count / fresh:.1%} of {fresh:,} fresh cases, not a third. That is a mark of additions "
        "and rotations."
    )
    return relation.evidence(log_p, finding, is_cause=False).among(6)


def probes(layout: Layout, terms: int, longest: int, is_routine: bool) -> list[Probe]:
    """For up to so many earlier terms. The costlier searches wait for more data."""
    if not layout.is_binary or layout.word_bits != 32:
        return []
    start, fresh = longest + POSITIONS, 2**11 if is_routine else 2**14
    return [
        Probe(
            layout.values_for(math.ceil((start + fresh) * bits / 32)),
            partial(_search, bits, terms, start, fresh),
            is_routine,
        )
        for bits in WIDTHS
    ]
