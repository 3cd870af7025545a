"""The range of integers."""

import numpy as np
import pytest

from stattests.errors import InputError
from stattests.sources import open_source
from stattests.sources.numbers import SAMPLE_VALUES

from .support import integers, lines, randu, read, rng

USUAL = [
    (0, 1), (1, 6), (0, 9), (1, 20), (0, 99), (1, 100), (0, 100), (0, 255), (-128, 127), (-10, 10),
    (1000, 9999), (0, 2**15 - 1), (0, 10**6 - 1), (0, 2**31 - 1), (0, 2**32 - 1), (0, 2**48 - 1),
    (-(2**31), 2**31 - 1), (-(2**63), 2**63 - 1), (0, 2**64 - 1),
]  # fmt: skip


def draw(low, high, count, seed=1):
    return rng(seed).integers(low, high, count, np.int64 if low < 0 else np.uint64, endpoint=True)


def span(values, **options):
    source, _ = read(values, **options)
    return source.low, source.low + source.size - 1


@pytest.mark.parametrize(("low", "high"), [*USUAL, (0, 36), (1, 49), (1, 52), (18, 65), (1, 365)])
def test_the_range_is_found_and_the_values_are_exact(low, high):
    values = draw(low, high, 5000)
    text = lines(values)
    assert span(text) == (low, high)
    assert integers(text) == values.tolist()
    assert read(text)[0].value_bytes == min(n for n in (1, 2, 4, 8) if high - low < 256**n)


def test_minstds_range_is_31_bits():
    assert span(lines(draw(1, 2**31 - 2, 300))) == (0, 2**31 - 1)


@pytest.mark.parametrize("top", [10**6, 2**20])
def test_a_sample_cannot_tell_where_a_wide_range_starts_and_need_not(top):
    values = np.append(draw(1, top - 1, SAMPLE_VALUES + 5).astype(int), top)
    source, read_values = read(values)
    assert source.size == top
    assert np.array_equal(read_values, values % top)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (draw(2, 6, 1000), (1, 6)),
        (draw(0, 254, 20_000), (0, 255)),
        (draw(1, 255, 20_000), (0, 255)),
        (draw(0, int(0.83 * 2**32), 5000), (0, 2**32 - 1)),
        (draw(2**28, 2**31 - 1, 5000), (0, 2**31 - 1)),
    ],
)
def test_a_missing_part_is_not_taken_for_the_range(values, expected):
    source, _ = read(lines(values))
    assert (source.low, source.low + source.size - 1) == expected
    assert "--range" in source.notes[0]


def test_randus_odd_values_stay_odd():
    for data in (lines(randu(2000)), randu(2000) / 2**31, lines(randu(2000) / 2**31, "%.15g")):
        source, values = read(data)
        assert source.size == 2**31
        assert np.array_equal(values, randu(2000))


@pytest.mark.parametrize("token", ["0", "1", "7", "-3", "0.0", "0.5", "37.25", str(2**64 - 1)])
def test_a_constant_is_a_source_with_one_value(token):
    source, values = read(f"{token}\n".encode() * 500)
    assert source.size >= 2**32
    assert (values.size, np.unique(values).size) == (500, 1)


def test_a_later_value_outside_suggests_range():
    text = b"roll\n" + lines(draw(1, 6, SAMPLE_VALUES + 10)) + b"7\n"
    with pytest.raises(InputError, match=rf"line {SAMPLE_VALUES + 12}, column 1.* 7 is .*--range"):
        read(text)
    assert span(text, range="1..7") == (1, 7)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("1..2^31-2", (1, 2**31 - 2)), ("-2**7..0xff", (-128, 255)), (range(1, 7), (1, 6))],
)
def test_declared_ranges(text, expected):
    assert span([1, 2], range=text) == expected


def test_bits_declares_a_signed_or_unsigned_range():
    assert span([1, 2], bits=15) == (0, 32767)
    assert span([1, -2], bits=16) == (-32768, 32767)
    with pytest.raises(InputError, match="line 2, column 1: 40000 is outside"):
        read(b"1\n40000\n", bits=15)


def test_counts_get_the_offer_of_a_distribution():
    assert "--cdf" in read(rng().poisson(4, 2000))[0].notes[0]


def test_signs_are_read_as_bits():
    steps = np.random.default_rng(1).choice([-1, 1], 500)
    source = open_source(steps)
    assert source.size == 2
    assert np.concatenate(list(source.blocks)).tolist() == (steps > 0).tolist()


def test_columns_of_different_ranges_get_a_note():
    rolls = np.random.default_rng(1).integers(1, [7, 21, 7], (300, 3))
    assert any("--column" in note for note in open_source(rolls[:, :2]).notes)
    assert open_source(rolls[:, ::2]).notes == []


def test_floats_on_an_odd_interval_are_told_how_to_declare_it():
    angles = np.random.default_rng(1).uniform(-np.pi, np.pi, 5000)
    with pytest.raises(InputError, match="--cdf uniform:START,WIDTH"):
        open_source(angles)
    assert open_source(angles, cdf=f"uniform:{-np.pi},{2 * np.pi}").size > 2
