"""The compiled loops, and the statistics built on them, against brute force."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import linalg, special, stats

import stattests
from stattests.blocks import Block, Layout
from stattests.checks import CHECKS, differences, hamming_weight, neighbours
from stattests.checks.sparse_relation import rotated
from stattests.engine.tally import Histogram, Sample, Tally
from stattests.kernels import _bits, _fields, _matches, _meeting, signals, tuples
from stattests.kernels.autocorrelation import ShortLags

from .test_laws import assert_valid
from .test_statistics import bit_table, evidence_of


@pytest.fixture
def rng():
    return np.random.default_rng(11)


@pytest.fixture
def words(rng):
    return rng.integers(2**32, size=9003, dtype=np.uint32)


@pytest.mark.parametrize("width", [1, 2, 4, 8])
def test_fields_match_shifts_and_masks(words, width):
    values = words[:1202].view(f"u{width}")
    table = bit_table(values)
    for bits in {1, 3, 4, 8, 8 * width - 1, 8 * width}:
        stream = table[:, :bits].ravel()
        packed = np.packbits(stream[: len(stream) // 8 * 8], bitorder="little")
        assert np.array_equal(_fields.pack_bits(values, bits), packed)
    assert np.array_equal(_fields.fields(values, 8 * width - 5, 4), values >> 8 * width - 5 & 15)


def test_weights_remainders_and_points_match_python(words):
    words[:3] = 2**32 - 1
    data = words[:9002].view(np.uint8)
    for width in 1, 2:
        expected = [x.bit_count() for x in data.view(f"u{width}").tolist()]
        assert _fields.weights(data, width).tolist() == expected
    for width in 1, 2, 4, 8:
        numbers = data.view(f"u{width}")
        assert np.array_equal(_fields.remainders(numbers), numbers % 3)
    ones, remainders, lowest = _fields.marks(words)
    assert ones.tolist() == [x.bit_count() for x in words.tolist()]
    assert np.array_equal(remainders, words % 3)
    assert np.array_equal(lowest, np.packbits(words[:9000] & 1, bitorder="little"))
    points = [a >> 9 & 31 | (b >> 9 & 31) << 5 for a, b in words[:-1].reshape(-1, 2).tolist()]
    assert _fields.join_fields(words, 2, 9, 5).tolist() == points


@pytest.mark.parametrize(
    ("base", "length", "step"), [(3, 10, 4), (3, 8, 2), (2, 12, 2), (16, 4, 2)]
)
def test_tuple_counts_match_a_counter(rng, base, length, step):
    symbols = rng.integers(base, size=6001, dtype=np.uint8)
    table = tuples.TupleTable(Tally(), "x", np.full(base, 1 / base), length, step)
    table.add(symbols)
    starts = range(0, len(symbols) - length + 1, step)
    short = length - step + 1

    def counted(starts, length):
        cells = Counter(
            int("".join(f"{s:x}" for s in symbols[i : i + length]), base) for i in starts
        )
        return [cells[cell] for cell in range(base**length)]

    assert table.counts.tolist() == counted(starts, length)
    assert table.overlapping().tolist() == counted(range(starts[-1] + step), short)


@pytest.mark.parametrize("common", [0, 0.2, 1])
@pytest.mark.parametrize("width", [1, 2, 4, 8])
def test_frequencies_match_bincount_however_full_a_cell_gets(rng, width, common):
    """The shared pass counts in 8 bits, and the others in 16."""
    values = rng.integers(256**width, size=2**21 // width, dtype=f"u{width}")
    values[rng.random(len(values)) < common] = values[0]
    layout = Layout(256**width)
    by_half, by_top = CHECKS["byte_frequency"](layout), CHECKS["chi_squared"](layout)
    blocks = [Block(layout, part) for part in np.split(values, [len(values) - 6])]
    for block in blocks:
        by_half.read(block)
        by_top.read(block)
    assert (blocks[0].half_counts is None) == (common > 0 or width == 1)
    lanes = values.view(np.uint16).reshape(-1, max(1, width // 2)).T
    expected = np.concatenate([np.bincount(lane, minlength=2**16) for lane in lanes])
    assert np.array_equal(by_half.tally.export()["halves"], expected)
    bits = min(12, 8 * width)
    tops = np.bincount((values >> 8 * width - bits).astype(int), minlength=2**bits)
    assert np.array_equal(by_top.tally.export()["high"], tops)


def test_small_counts_add_up_beyond_16_bits():
    histogram = Histogram(3)
    for _ in range(200):
        histogram.add(np.uint8([255, 0, 7] * 4))
    assert histogram.export().tolist() == [204_000, 0, 5600]
    histogram.add(np.uint8([1, 2, 3]))
    assert histogram.export().tolist() == [204_001, 2, 5603]


def test_a_tuple_that_outgrows_16_bits_is_counted():
    table = tuples.TupleTable(Tally(), "x", np.full(3, 1 / 3), 4, 2)
    for _ in range(3):
        table.add(np.ones(100_002, np.uint8))
    assert table.counts.sum() == table.counts[int("1111", 3)] == 150_000


def test_sums_of_neighbours_widen_as_needed(rng):
    numbers = rng.integers(101, size=1001, dtype=np.uint8)
    for level in 1, 2, 3:
        sums = _fields.pair_sums(numbers, 100 << level)
        assert np.array_equal(sums, numbers[:-1:2].astype(int) + numbers[1::2])
        numbers = sums


def test_transforms_match_hadamards_and_fouriers(rng):
    table = rng.integers(9, size=256)
    walsh = tuples.contrasts((1 / 16,) * 16)
    expected = linalg.hadamard(256) @ (table - table.mean())
    assert tuples.transform(table, 1 / 256, walsh, 2)[0] == pytest.approx(expected, abs=1e-4)
    cube, chances = rng.integers(9, size=(3,) * 5), rng.dirichlet([1] * 3**5)
    real, imaginary = tuples.transform(cube.ravel(), chances, None, 5)
    expected = np.fft.fftn(cube - cube.sum() * chances.reshape(cube.shape)).ravel()
    assert real - 1j * imaginary == pytest.approx(expected, abs=1e-4)
    for base in 3, 4, 13:
        basis, cube = rng.standard_normal((base, base)), rng.integers(3, size=(base,) * 3)
        expected = np.einsum("ai,bj,ck,ijk->abc", basis, basis, basis, cube).ravel()
        assert tuples.transform(cube.ravel(), 0.0, basis, 3)[0] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("rows", [[1, 1], [2, 2], [2, 1], [2, 0]])
def test_a_product_of_overlapping_symbols_is_judged_validly(rows):
    """Over all sequences of 40 symbols, by the number of each pair that they hold."""
    chances = np.array([0.15, 0.7, 0.15])
    basis = tuples.contrasts(tuple(chances))
    assert (basis * chances) @ basis.T == pytest.approx(np.eye(3))
    terms = np.outer(*basis[rows]).ravel().round(9)
    # Pairs with the same product and the same older factor count alike, which keeps this small.
    kinds = list(zip(terms, np.repeat(basis[rows[0]] ** 2, 3).round(9), strict=True))
    first = [kinds.index(kind) for kind in kinds]
    states = Counter({(symbol, (0,) * 9): chance for symbol, chance in enumerate(chances)})
    for _ in range(14):
        later = Counter()
        for ((last, counts), weight), symbol in itertools.product(states.items(), range(3)):
            cell = first[3 * last + symbol]
            later[symbol, (*counts[:cell], counts[cell] + 1, *counts[cell + 1 :])] += (
                weight * chances[symbol]
            )
        states = later
    tables = Counter()
    for (_, counts), weight in states.items():
        tables[counts] += weight
    log_ps = [tuples.judge_product(np.array(t), basis[rows], rows)[0] for t in tables]
    assert_valid(log_ps, list(tables.values()))


@pytest.mark.parametrize("bits", [8, 17, 32, 64, 2**15])
def test_the_classes_of_weights_have_binomial_chances(bits):
    low, chances = hamming_weight.middle_class(bits)
    assert chances[0] == pytest.approx(stats.binom.cdf(low - 1, bits, 0.5), rel=1e-9)
    assert 0.2 < chances[1] < 0.6


def test_a_relation_modulo_three_matches_the_binomial_test(words):
    words = np.resize(words, 60_000) * np.arange(1, 120_000, 2, dtype=np.uint32) // 4
    x = words.astype(np.int64)
    for at in range(2, len(x), 7):
        x[at] += (x[at - 1] - x[at - 2] - x[at]) % 3
    found = evidence_of("modulo_three", x.astype(np.uint32))[0]
    hits = (x[8:] - x[7:-1] + x[6:-2]) % 3 == 0
    assert "x[n] - x[n-1] + x[n-2] is 0 modulo 3" in found.finding
    tail = special.logsumexp(stats.binom.logpmf(range(hits.sum(), len(hits)), len(hits), 1 / 3))
    exact = tail + math.log(3 * (3**10 + 3**9))
    assert found.log_p == pytest.approx(exact, rel=0.01)  # its ends differ by a few words


def test_bytes_are_not_blamed_for_the_extra_multiple_of_three(rng):
    # The excess of remainder 0 would be over 10 standard errors. False-alarm rate: at most 1e-3.
    found = evidence_of("modulo_three", rng.integers(2**32, size=2**21, dtype=np.uint32))[3]
    assert found.log_p > math.log(1e-3)


@pytest.mark.parametrize("terms", [1, 2, 3])
def test_the_most_uneven_sum_of_remainders_matches_brute_force(rng, terms):
    for _ in range(5):
        remainders = rng.integers(3, size=_meeting.POSITIONS + 9, dtype=np.uint8)
        x = remainders.astype(int)

        def unevenness(lags, x=x):
            sums = x[9:] + sum(np.sign(lag) * x[9 - abs(lag) : -abs(lag)] for lag in lags)
            return np.square(np.bincount(sums % 3)).sum()

        every = (
            np.multiply(lags, signs)
            for count in range(1, terms + 1)
            for lags in itertools.combinations(range(1, 10), count)
            for signs in itertools.product((1, -1), repeat=count)
        )
        found = _meeting.most_uneven_sum(remainders, terms)
        assert unevenness(found) == max(map(unevenness, every))


def test_a_sum_of_remainders_is_judged_on_fresh_words_by_the_binomial_law(words):
    for at in range(7, len(words), 3):
        words[at] = words[at] // 6 * 3 + (int(words[at - 2]) - int(words[at - 7])) % 3
    found = rotated.probes(Layout(2**32), 2, 20, True)[0].run(Block(Layout(2**32), words))
    x, start = words.astype(int), 20 + _meeting.POSITIONS
    hits = ((x - np.roll(x, 2) + np.roll(x, 7)) % 3 == 0)[start : start + 2048].sum()
    assert "x[n] = x[n-2] - x[n-7]" in found.finding
    exact = 6 * stats.binom.sf(hits - 1, 2048, 1 / 3)
    assert 1 <= math.exp(found.log_p) / exact < 1.05


@pytest.mark.parametrize("zeros", [8, 11, 16])
def test_fingerprints_match_a_search_of_the_bits(rng, zeros):
    bits = "".join(rng.choice(["0", "1"], 40_000, p=[0.66, 0.34]))
    data = np.packbits(np.array(list(bits), np.uint8), bitorder="little")
    rows = _matches.fingerprints(data, zeros, 10**4).tolist()
    assert len(rows) > 5
    for low, high, at in rows:
        assert bits[at - zeros - 1 : at] == "1" + "0" * zeros
        assert f"{high:064b}{low:064b}"[::-1] == bits[at : at + 128]
    assert min(np.diff([at for *_, at in rows])) >= 128
    assert rows[0][2] == bits.index("1" + "0" * zeros) + zeros + 1


def test_a_thinned_sample_is_the_same_however_it_was_merged(rng):
    chunks = rng.integers(2**64, size=(4, 500, 2), dtype=np.uint64)
    one, early, late = Sample(2), Sample(2), Sample(2)
    for halvings, chunk in enumerate(chunks):
        one.add(chunk, halvings)
        (early if halvings < 2 else late).add(chunk, halvings)
    early.merge(late.export())
    rows = chunks.reshape(-1, 2)
    assert one.rows.tolist() == early.rows.tolist() == rows[rows[:, 0] < 2**61].tolist()


def test_echo_matches_the_binomial_test(words):
    words[300:400] ^= (words[300:400] ^ words[100:200]) & 0xFF00
    same = (words[200:] ^ words[:-200]) & 0xFF00 == 0
    found = evidence_of("echo", words)[1]
    assert found.details == {"lag": 200, "byte": 1}
    exact = 2 * stats.binom.sf(same.sum() - 1, len(same), 1 / 256) * 200 * (1 + math.log(4096))
    assert 1 <= math.exp(found.log_p) / exact < 1.05


def test_neighbours_match_brute_force(words):
    last, pairs = {}, []
    for at, leading in enumerate((words >> 14).tolist()):
        pairs += [(last[leading], at)] if leading in last else []
        last[leading] = at
    found = neighbours.close_pairs(words, 18)
    assert list(map(tuple, found.tolist())) == pairs
    close = _matches.close_successors(words, found, 5000)
    for lag in 1, 77, 5000:
        steps = [
            int(words[j + lag]) - int(words[i + lag]) for i, j in pairs if j + lag < len(words)
        ]
        expected = [sum((step + r) % 2**32 < 2 * r for step in steps) for r in (2**29, 2**24)]
        assert close[:, lag - 1].tolist() == expected


def test_the_differences_of_a_cubic_have_the_closed_form_p_value(rng):
    coefficients = rng.integers(2**32, size=(4, 128), dtype=np.uint32)
    rows = np.vander(np.arange(5, dtype=np.uint32), 4).astype(np.uint32) @ coefficients
    found = differences.vanishing(rows, Layout(2**32), "1")
    assert found.details == {"order": 4}
    # All of 64 differences lie among 17 of 2^32 values; 6 widths, 4 orders, 2 phases, 2 tails.
    assert found.log_p == pytest.approx(64 * math.log(17 / 2**32) + math.log(96))


def test_distances_match_python(words):
    wide = words[:9002].view(np.uint64).tolist()
    counts = Counter((a ^ b).bit_count() for a, b in zip(wide, wide[50:], strict=False))
    assert _bits.distances(words, words[100:]).tolist() == [counts[k] for k in range(65)]


@pytest.mark.parametrize("size", [2, 6, 1024, 1025, 10**6, 2**20])
def test_the_coarse_level_is_symmetric_and_within_the_true_one(size):
    values = np.arange(size, dtype=np.min_scalar_type(size - 1))
    numbers, shift, top, unit = signals.coarse_level(values, size)
    numbers = 2 * (numbers.astype(int) >> shift) - top
    assert np.array_equal(numbers, -numbers[::-1])
    assert np.abs(numbers).max() <= 1023
    assert 0.99 < np.mean((numbers * unit) ** 2) <= 1 + 1e-12


@pytest.mark.parametrize("width", [1, 2, 4, 8])
def test_short_lags_reach_across_blocks(rng, width):
    values = rng.integers(256**width, size=9000, dtype=f"u{width}")
    values[5000:8000] = 0  # the greatest products
    sums = ShortLags(Tally(), "x")
    for block in np.split(values, [3, 5, 4200]):
        sums.add(signals.coarse_level(block, 256**width)._replace(unit=1.0))
    bits = min(10, 8 * width)
    x = 2 * (values >> 8 * width - bits).astype(int) - (2**bits - 1)
    assert sums.mean == x.mean()
    assert sums.by_lag()[0].tolist() == [x[lag:] @ x[: 9000 - lag] for lag in range(8)]
    assert sums.by_lag()[1].tolist() == [9000 - lag for lag in range(8)]


def textbook_of(test, values, **options):
    return stattests.run(values, tests=[test], **options).results[0].textbook


@pytest.mark.parametrize(("faces", "count"), [(2, 101), (6, 30), (6, 2503), (100, 777)])
def test_textbook_statistics_match_their_formulas(rng, faces, count):
    rolls = rng.integers(faces, size=count)
    options = {"range": (0, faces - 1)}
    pearson = stats.chisquare(np.bincount(rolls, minlength=faces))
    expected = {"statistic": pearson.statistic, "dof": faces - 1, "p_value": pearson.pvalue}
    assert textbook_of("chi_squared", rolls, **options) == pytest.approx(expected)
    if count < 64:
        return
    r = textbook_of("serial_correlation", rolls, **options)["statistic"]
    assert r == pytest.approx(np.corrcoef(rolls[1:], rolls[:-1])[0, 1], abs=3 / count)
    upper = rolls >= faces / 2
    n, m, runs = upper.sum(), (~upper).sum(), 1 + np.count_nonzero(np.diff(upper))
    variance = 2 * n * m * (2 * n * m - count) / (count**2 * (count - 1))
    z = (runs - 2 * n * m / count - 1) / math.sqrt(variance)
    expected = {"statistic": z, "dof": None, "p_value": 2 * stats.norm.sf(abs(z))}
    assert textbook_of("runs", rolls, **options) == pytest.approx(expected)
    if faces == 2:
        monobit = textbook_of("bit_frequency", rolls, **options)
        assert monobit["p_value"] == pytest.approx(pearson.pvalue)


@pytest.mark.parametrize("name", [name for name in CHECKS if CHECKS[name].suits(Layout(2))])
def test_a_tally_holds_all_that_the_evidence_needs(words, name):
    layout = Layout(2**32, streams=3)
    words[5000:7000] = words[:2000] | 4
    fed, merged = CHECKS[name](layout), CHECKS[name](layout)
    fed.read(Block(layout, words))
    fed.end_segment()
    merged.tally.merge(fed.tally.export())
    assert merged.evidence() == fed.evidence() != []
