"""Each test's statistic and law against SciPy, a closed form or brute force."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from flint import nmod_mat
from scipy import stats

from stattests.blocks import Block, Layout, Reader, cut
from stattests.checks import CHECKS, birthday_spacings, gap, matrix_rank, runs
from stattests.checks.inter_stream.correlations import Correlations
from stattests.checks.inter_stream.seeds import log_crowding
from stattests.checks.linear_complexity import log_degree_tail
from stattests.checks.sparse_relation.exact import find_relation
from stattests.checks.sparse_relation.relation import Relation
from stattests.engine.tally import Tally
from stattests.kernels import _bits, _spectra, _tallies
from stattests.kernels._recurrences import Recurrences
from stattests.kernels.autocorrelation import LongLags
from stattests.kernels.relations import judge_sum
from stattests.kernels.sightings import Sightings
from stattests.kernels.symbols import Cells


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def words(rng):
    return rng.integers(2**32, size=3000, dtype=np.uint32)


def evidence_of(name, values, size=2**32):
    layout = Layout(size)
    check = CHECKS[name](layout)
    check.read(Block(layout, values))
    return check.evidence()


def bit_table(words):
    return (words[:, None] >> np.arange(8 * words.itemsize, dtype=words.dtype) & 1).astype(int)


@pytest.mark.parametrize(("size", "digits"), [(6, 8), (20, 4), (1000, 2), (10**6, 1), (2**17, 1)])
def test_words_are_exactly_uniform_over_all_inputs(size, digits):
    layout = Layout(size)
    every = np.indices([size] * digits).reshape(digits, -1).T.ravel().astype(layout.dtype)
    words = layout.words(every)
    half = layout.word_bits // 2  # narrow fields come two to a word
    fields = words if layout.is_binary else np.append(words % 2**half, words >> half)
    counts = np.bincount(fields)
    assert len(counts).bit_count() == 1
    assert counts.min() == counts.max()
    assert counts.sum() >= size**digits * 31 / 32


@pytest.mark.parametrize("bits", [1, 3, 8, 15, 16, 31, 32, 52, 64])
def test_words_keep_every_bit_in_order(rng, bits):
    layout = Layout(2**bits)
    values = rng.integers(2**bits, size=64, dtype=layout.dtype)
    words = bit_table(layout.words(values))[:, : layout.word_bits]
    assert words.ravel().tolist() == bit_table(values)[:, :bits].ravel().tolist()


def test_blocks_do_not_depend_on_the_pieces(rng):
    values = rng.integers(256, size=5000, dtype=np.uint8)
    pieces = np.split(values, np.sort(rng.integers(5000, size=40)))
    blocks = list(cut(Reader(iter(pieces)), Layout(256), 0, 4500))
    assert [block.offset for block in blocks] == [0, 1024, 2048, 4096]
    assert np.array_equal(np.concatenate([block.values for block in blocks]), values[:4500])


@pytest.mark.parametrize("size", [6, 100, 1000, 1024, 10**5 + 3])
@pytest.mark.parametrize("side", ["high", "low"])
def test_cell_chances_match_enumeration(size, side):
    cells = Cells(size, min(6, (size - 1).bit_length()), side)
    counts = np.bincount(cells.of(np.arange(size, dtype=np.uint32)), minlength=len(cells.chances))
    assert cells.chances == pytest.approx(counts / size)


def test_chi_squared_matches_scipy(rng):
    rolls = rng.integers(6, size=600, dtype=np.uint8)
    first = next(e for e in evidence_of("chi_squared", rolls, 6) if "chi2" in e.details)
    assert first.details["freedom"] == 5
    assert first.details["chi2"] == pytest.approx(stats.chisquare(np.bincount(rolls)).statistic)


@pytest.mark.parametrize("count", [0, 1, 63, 64, 65, 1023, 16_400])
def test_ones_by_position_match_brute_force(rng, count):
    groups = rng.integers(2**64, size=count, dtype=np.uint64) | 0xF0  # fills the counters
    table, data = bit_table(groups), groups.view(np.uint8)
    assert np.array_equal(_bits.ones_and_pauses(data, 12, 8, 255)[0], table.sum(axis=0))
    for lag, turn in (0, 1), (0, 32), (1, 0), (1, 63):
        differ = table[: count - lag] ^ np.roll(table[lag:], -turn, axis=1)
        assert np.array_equal(_bits.differing_bits(data, lag, np.array([turn]))[0], differ.sum(0))


def test_bit_frequency_matches_the_binomial_test(words):
    words[:400] |= 1 << 5
    exact = stats.binomtest(int(bit_table(words)[:, 5].sum()), len(words)).pvalue
    found = evidence_of("bit_frequency", words)[0]
    assert found.details["bit"] == 5
    assert 1 <= math.exp(found.log_p) / (32 * exact) < 1.05


def test_bit_pairs_matches_the_binomial_test(words):
    words[1:600:2] = words[1:600:2] & ~np.uint32(4) | words[0:600:2] >> 28 & 4
    table = bit_table(words)
    exact = stats.binomtest(int((table[0::2, 30] == table[1::2, 2]).sum()), 1500).pvalue
    found = evidence_of("bit_pairs", words)[1]
    assert found.details == {"bits": [30, 2], "lag": 1}
    assert 1 <= math.exp(found.log_p) / ((2016 + 4096) * exact) < 1.05


def test_byte_frequency_matches_scipy(words):
    chi2 = stats.chisquare(np.bincount(words >> 16 & 255)).statistic
    finding = evidence_of("byte_frequency", words)[5].finding
    assert finding.startswith("Bits 16-23")
    assert f"{chi2:.1f} on 255 degrees" in finding


@pytest.mark.parametrize("shape", [(1, 1), (3, 8), (2, 13), (16, 256), (5, 1001), (37, 4096)])
def test_power_and_products_match_numpy(rng, shape):
    rows = rng.standard_normal(shape, np.float32)
    power, products = _spectra.power_and_products(rows)
    size, rows = max(16, 2 ** math.ceil(math.log2(2 * shape[1]))), rows.astype(float)
    assert power == pytest.approx((np.abs(np.fft.rfft(rows, size)) ** 2).sum(axis=0), rel=1e-5)
    direct = sum(np.correlate(row, row, "full")[shape[1] - 1 :] for row in rows)
    assert products == pytest.approx(direct, abs=1e-6 * rows.size)


def test_autocorrelation_matches_direct_sums(rng):
    signal = rng.choice(np.float32([-1, 1]), 300)
    sums = LongLags(Tally(), "x", 128)
    sums.add(signal)
    correlations = np.divide(*sums.by_lag())
    segments = np.split(signal, [128, 256])
    for lag in (1, 2, 43, 127):
        products = np.concatenate([part[lag:] * part[:-lag] for part in segments])
        assert correlations[lag] == pytest.approx(products.mean(), abs=1e-4)


def test_run_law_matches_enumeration():
    lengths = Counter(
        next(k for k in range(1, 5) if row[k] <= row[k - 1])
        for row in itertools.product(range(4), repeat=5)
    )
    assert runs.run_chances(4) == pytest.approx([lengths[k] / 4**5 for k in range(1, 9)])


def test_runs_skip_the_value_that_ends_each():
    values = np.array([3, 5, 2, 7, 1, 4, 6, 8, 9, 0, 1, 2, 0])  # 3 5 | 7 | 4 6 8 | 9 | too late
    counts = np.zeros(4, np.int64)
    _tallies.add_runs((np.diff(values, prepend=99) > 0).view(np.uint8), counts)
    assert counts[1:].tolist() == [2, 1, 1]


def test_the_end_of_a_block_favours_no_length_of_run():
    counts = np.zeros(4, np.int64)
    for values in itertools.product(range(3), repeat=8):
        _tallies.add_runs((np.diff(values, prepend=99) > 0).view(np.uint8), counts)
    assert counts[1:] / counts[1:].sum() == pytest.approx(runs.run_chances(3)[:3], rel=1e-12)


def test_gap_counts_and_chances_match_brute_force(words):
    gaps, counts, means = gap.Gaps(Tally(), "x", 3), np.zeros(500), np.zeros(500)
    for block in np.split((words[:500] >> 4 & 7).astype(np.uint16), [100]):
        gaps.add(Sightings.of(block, gaps.longest))
        last = {}
        for at, symbol in enumerate(block.tolist()):
            for other, seen in last.items():
                means[at - seen] += 1 / 8
                counts[at - seen] += other == symbol
            last[symbol] = at
    found_counts, found_means = gaps.by_length()
    padding = 0, 63 - len(found_counts)
    assert np.pad(found_counts, padding).tolist() == counts[1:64].tolist()
    assert np.pad(found_means, padding) == pytest.approx(means[1:64])


def test_gaps_of_16_bit_symbols_match_a_stable_sort(rng):
    symbols = rng.integers(2**16, size=200_003, dtype=np.uint16)
    symbols[60_000:140_000] = 7  # so that one length of gap outgrows 16 bits
    order = symbols.argsort(kind="stable")
    is_last = np.append(np.diff(symbols[order]) != 0, True)
    seen = Sightings.of(symbols)
    for found, lengths in [
        (seen.gaps, np.diff(order)[~is_last[:-1]]),
        (seen.waits, len(symbols) - 1 - order[is_last]),
    ]:
        assert np.array_equal(found, np.bincount(lengths, minlength=2**14)[: 2**14])


def test_hamming_weight_matches_scipy(words):
    counts = np.bincount(bit_table(words).sum(axis=1).clip(7, 25) - 7, minlength=19)
    law = stats.binom(32, 0.5)
    expected = 3000 * np.array([law.cdf(7), *law.pmf(range(8, 25)), law.sf(24)])
    chi2 = stats.chisquare(counts, expected).statistic
    assert f"{chi2:.1f} on 18 degrees" in evidence_of("hamming_weight", words)[0].finding


@pytest.mark.parametrize(("wide", "lag", "terms"), [(0, 3, 2), (1, 2, 2), (0, 1, 4), (1, 1, 4)])
def test_avalanche_counts_match_brute_force(words, wide, lag, terms):
    values = (words.view(np.uint64) if wide else words).tolist()
    counts = np.zeros((4, 65), int)
    for at in range(len(values) - (terms - 1) * lag):
        xor = np.bitwise_xor.reduce(np.array(values[at : at + terms * lag : lag], np.uint64))
        counts[at % 4, int(xor).bit_count()] += 1
    assert np.array_equal(_bits.xor_weights(words, wide, lag, terms), counts)


def test_recurrences_never_overcount(rng):
    values = rng.integers(50_000, size=200_000, dtype=np.uint32)
    seen = Recurrences()
    for part in np.split(values, 8):
        seen.add(part)
    assert 2 <= seen.top_value_count <= np.count_nonzero(values == seen.top_value)
    assert 2 <= seen.top_lag_count <= np.sum(values[seen.top_lag :] == values[: -seen.top_lag])
    # Within five sigma of their mean: a false-alarm rate of 6e-7.
    assert abs(seen.hits - seen.exposure / 50_000) < 5 * math.sqrt(seen.hits)


def test_collisions_match_a_set(words):
    words[2000:2100] = words[:100]
    pairs = [(a >> 24, b >> 24) for a, b in words.reshape(-1, 2).tolist()]
    collisions = len(pairs) - len(set(pairs))
    exact = 1500 - 2**16 * (1 - (1 - 2**-16) ** 1500)
    finding = evidence_of("collision", words)[0].finding
    assert f"collide {collisions} times" in finding
    assert float(finding.split()[-2]) == pytest.approx(exact, rel=0.02)


def test_birthday_bound_exceeds_the_true_mean_but_not_by_much(rng):
    samples = (np.sort(rng.integers(2**26, size=1024, dtype=np.uint64)) for _ in range(400))
    repeats, bounds = np.array([birthday_spacings.repeated_spacings(s, 2**26) for s in samples]).T
    poisson = 960**2 * 1024 / (4 * 2**26)  # Marsaglia's mean, for the 960 spacings used
    # Five sigma: a false-alarm rate of 6e-7.
    assert abs(repeats.mean() - poisson) < 5 * math.sqrt(poisson / 400)
    assert poisson < bounds.mean() < 1.5 * poisson


def test_rank_law_matches_enumeration():
    every = itertools.product([0, 1], repeat=9)
    shortfalls = Counter(3 - nmod_mat(3, 3, list(bits), 2).rank() for bits in every)
    expected = [shortfalls[d] / 512 for d in range(4)]
    assert np.exp(matrix_rank.log_shortfall_chances(3)) == pytest.approx(expected)


@pytest.mark.parametrize(("rows", "count"), [(64, 30), (160, 6), (512, 3), (544, 3)])
def test_ranks_match_flint(rng, rows, count):
    matrices = rng.integers(2**32, size=(count, rows, rows // 32), dtype=np.uint32)
    matrices[::3] &= matrices[1::3] & matrices[2::3] & np.uint32(0xFF0FFF03)
    matrices[1::3, 20:40] = matrices[1::3, :20] ^ matrices[1::3, 41:61]
    tables = [bit_table(matrix.ravel()).reshape(rows, rows).tolist() for matrix in matrices]
    assert _bits.ranks(matrices).tolist() == [nmod_mat(table, 2).rank() for table in tables]


def textbook_complexity(bits):
    current, earlier, length, shift = 1, 1, 0, 1
    for at in range(len(bits)):
        if sum(bits[at - i] for i in range(length + 1) if current >> i & 1) % 2:
            previous, current = current, current ^ earlier << shift
            if 2 * length <= at:
                length, earlier, shift = at + 1 - length, previous, 0
        shift += 1
    return length


@pytest.mark.parametrize("is_portable", [False, True])
@pytest.mark.parametrize("count", [1, 63, 64, 65, 128, 300])
@pytest.mark.parametrize("density", [0, 0.01, 0.5, 1])
def test_linear_complexity_matches_the_textbook_algorithm(rng, count, density, is_portable):
    for bits in rng.random((4, count)) < density:
        words = rng.integers(32, size=count, dtype=np.uint32) + np.uint32(32) * bits
        assert _bits.linear_complexity(words, 5, is_portable) == textbook_complexity(bits.tolist())


@pytest.mark.parametrize("is_portable", [False, True])
def test_linear_complexity_after_long_runs_without_a_discrepancy(is_portable):
    """x^607 + x^273 + 1 is irreducible. One wrong bit at place n makes the degree n + 1 - 607."""
    bits = np.zeros(3000, np.uint32)
    bits[0] = 1
    for at in range(607, len(bits)):
        bits[at] = bits[at - 607] ^ bits[at - 273]
    assert _bits.linear_complexity(bits, 0, is_portable) == 607
    bits[2000] ^= 1
    assert _bits.linear_complexity(bits[:2700], 0, is_portable) == 2001 - 607


def test_linear_complexity_law_matches_enumeration():
    degrees = np.array([textbook_complexity(s) for s in itertools.product([0, 1], repeat=10)])
    for degree in range(6):
        assert math.exp(log_degree_tail(degree, 10)) == pytest.approx(np.mean(degrees <= degree))


@pytest.mark.parametrize(("size", "last"), [(16, 1), (16, 4), (16, 16), (18, 6), (17, 3)])
def test_a_relation_is_judged_validly_whatever_factor_it_shares_with_the_range(size, last):
    log_ps = []
    for fresh in itertools.product(range(size), repeat=2):
        values = np.array([5, 2, *fresh], np.uint8)
        log_ps.append(judge_sum([3, last], [values[:-1], values[1:]], size).log_p)
    for log_p in set(log_ps):
        assert np.mean(np.array(log_ps) <= log_p) <= math.exp(log_p) + 1e-12


@pytest.mark.parametrize("size", [2**31, 2**64, 10**6, 2**64 - 59])
def test_an_exact_relation_has_the_closed_form_p_value(size):
    values = [1]
    for _ in range(21):
        values.append((values[-1] * 7001 + 13) % size)
    x = np.array(values, np.uint64)
    found = judge_sum([-7001, 1], [x[:-1], x[1:]], size)
    assert (found.hits, found.windows, found.tolerance) == (20, 20, 0)
    assert found.log_p == pytest.approx(math.log(size.bit_length()) - 20 * math.log(size))


@pytest.mark.parametrize("size", [2**32, 10**9, 2**17])
@pytest.mark.parametrize(
    "terms",
    [
        ((418, 1), (1279, 1)),
        ((418, 1), (1279, -1)),
        ((418, -1), (1279, -1)),
        ((5, 1), (17, -1), (40, 1)),
        ((3, -1), (11, 1), (29, 1), (41, -1)),
    ],
)
def test_sparse_search_recovers_planted_lags_under_a_weyl_sequence(rng, terms, size):
    longest, per_half = terms[-1][0], 1 + (len(terms) > 2)
    x = rng.integers(size, size=longest).tolist()
    for _ in range(20):
        x.append((sum(weight * x[-lag] for lag, weight in terms) + 12345) % size)
    x = ((np.array(x) + 987_654_321 * np.arange(len(x))) % size).astype(np.uint32)
    assert find_relation(x, size, False, per_half) == Relation(terms)
    assert find_relation(x[:longest], size, False, per_half) is None


def test_stream_correlations_match_numpy(rng):
    rows = rng.choice(np.float32([-1, 1]), (400, 3))
    sums = Correlations(Tally(), "x", lambda values: values, 3)
    sums.add(rows)
    assert sums.scores()[2, 0, 1] == pytest.approx(rows[:-2, 0] @ rows[2:, 1] / 20)


def test_crowding_bound_is_valid_over_all_outcomes():
    every = itertools.product(range(24), repeat=2)
    log_ps = np.array([log_crowding(np.array([0, *rest], np.uint8), 24)[0] for rest in every])
    assert log_ps.min() == pytest.approx(math.log(Fraction(2 * 3, 24**2)))
    for log_p in set(log_ps):
        assert np.mean(log_ps <= log_p) <= math.exp(log_p)
