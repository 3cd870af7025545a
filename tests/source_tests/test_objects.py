"""Generators, functions, iterators and arrays."""

import itertools
import json
import os
import random

import numpy as np
import pytest

import prng
from stattests.errors import InputError
from stattests.sources import open_source

from .support import integers, read, rng


@pytest.mark.parametrize("name", prng.names())
def test_a_name_gives_the_words_of_that_seed(name):
    cls = prng.get(name)
    source, values = read(name.upper(), 40_000, seed=5)
    assert np.array_equal(values + np.uint64(source.low), cls(5).words(40_000))
    assert range(source.low, source.low + source.size) == cls.word_range
    assert source.info == {"kind": "generator", "seed": 5}


def test_a_drawn_seed_is_recorded_and_repeats_the_run():
    source, values = read(prng.PCG32, 100)
    json.dumps(source.info, allow_nan=False)
    assert np.array_equal(read("pcg32", 100, seed=source.info["seed"])[1], values)


@pytest.mark.parametrize(
    ("cls", "bits"), [(np.random.MT19937, 32), (np.random.PCG64, 64), (np.random.SFC64, 64)]
)
def test_numpys_generators_at_their_own_width(cls, bits):
    for given in (cls(3), np.random.Generator(cls(3))):
        source, values = read(given, 1000)
        assert source.size == 2**bits
        assert np.array_equal(values, cls(3).random_raw(1000))
    assert np.array_equal(read(cls, 1000, seed=3)[1], values)


def test_raw_words_that_are_not_plain_bits_are_not_used():
    class DoubleWords(np.random.PCG64):  # as dSFMT's are
        def random_raw(self, size):
            return super().random_raw(size) >> 12 | 0x3FF << 52

    source, values = read(DoubleWords(1), 1000)
    assert source.size == 2**32
    assert np.bitwise_or.reduce(values) == 2**32 - 1
    assert np.bitwise_and.reduce(values) == 0


def test_pythons_and_numpys_old_generators():
    twin = random.Random(7)
    assert read(random.Random(7), 50)[1].tolist() == [twin.getrandbits(32) for _ in range(50)]
    assert read(np.random.RandomState(5489), 2)[1].tolist() == [3499211612, 581869302]


def test_a_subclass_with_its_own_random_is_not_read_through_its_parent():
    class Stuck(random.Random):
        def random(self):
            return 0.25

    assert np.unique(read(Stuck(1), 1000)[1]).size == 1


@pytest.mark.parametrize(
    "make",
    [
        lambda g: g.random,
        lambda g: g.uniform,
        lambda g: lambda n: g.random(n),
        lambda g: lambda how_many: g.random(how_many).tolist(),
        lambda g: lambda: g.random(700),
        lambda g: lambda: lambda n: g.random(n),
        lambda g: lambda: g.random(),
        lambda g: (g.random(999) for _ in itertools.count()),
        lambda g: iter(g.random(3000).tolist()),
        lambda g: map(repr, g.random(3000).tolist()),
        lambda g: lambda: rng().random(3000),
    ],
)
def test_functions_and_iterators(make):
    source, values = read(make(rng()), 3000)
    assert source.size == 2**53
    assert np.array_equal(values, rng().random(3000) * 2**53)


def test_a_buffer_that_is_filled_again_does_not_change_earlier_blocks():
    generator, buffer = prng.PCG32(1), np.empty(5000, np.uint32)
    values = read(lambda: generator.words(5000, out=buffer), 100_000)[1]
    assert np.array_equal(values, prng.PCG32(1).words(100_000))


def test_functions_of_bytes_and_of_large_integers():
    assert read(os.urandom, 10)[0].raw_words
    generator, twin = random.Random(1), random.Random(1)
    source, values = read(lambda: generator.getrandbits(64), 100)
    assert source.size == 2**64
    assert values.tolist() == [twin.getrandbits(64) for _ in range(100)]


def test_a_reference_imports_from_the_current_folder(tmp_path, monkeypatch):
    (tmp_path / "own_generators.py").write_text(
        "import numpy as np\n"
        "def make(seed=None): return np.random.default_rng(seed)\n"
        "def broken(): return 1 / 0\n"
    )
    monkeypatch.chdir(tmp_path)
    source, values = read("own_generators:make", 10, seed=4)
    assert (source.name, source.info["seed"]) == ("own_generators:make", 4)
    assert np.array_equal(values, np.random.PCG64(4).random_raw(10))
    for attribute, message in [("broken", "ZeroDivisionError"), ("absent", "no attribute")]:
        with pytest.raises(InputError, match=message):
            open_source(f"own_generators:{attribute}")


def test_tables_are_read_by_row_or_by_column():
    table = rng().integers(1, 7, (500, 3))
    for given in (table, np.asfortranarray(table), table.tolist(), map(tuple, table.tolist())):
        source, values = read(given)
        assert (source.row_width, source.low, source.size) == (3, 1, 6)
        assert np.array_equal(values + 1, table.ravel())
    assert integers(table, column=2) == table[:, 1].tolist()
    assert read(table, streams=3)[0].row_width == 1


def test_a_frame_has_named_columns():
    import pandas as pd

    frame = pd.DataFrame({"who": "x", "roll": rng().integers(1, 7, 100)})
    assert integers(frame, column="roll") == frame["roll"].tolist()


def test_an_unsigned_array_holds_raw_words_unless_its_values_are_small():
    words = rng().integers(2**31, size=1000, dtype=np.uint32)
    assert (read(words)[0].size, read(words)[0].raw_words) == (2**32, True)
    assert read(words, bits=31)[0].size == 2**31
    assert read(np.random.MT19937(1).random_raw(1000))[0].size == 2**32
    assert read(rng().integers(1, 7, 1000, dtype=np.uint8))[0].size == 6
    assert read(rng().random(1000) < 0.5)[0].size == 2


def test_a_source_is_passed_through():
    source = open_source("pcg64")
    assert open_source(source) is source


def endless_factory():
    return endless_factory


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("pcg46", {}, "no such file or generator: 'pcg46'; did you mean"),
        ("absent_module:thing", {}, "No module named"),
        (42, {}, "object of type int"),
        ({1, 2}, {}, "object of type set"),
        ([], {}, "no values"),
        (iter([]), {}, "no values"),
        (["a", "b"], {}, "not integers"),
        ([[1, 2], [3]], {}, "does not make an array"),
        ([2**64, 1], {}, "64 bits"),
        ([-1, 2**63], {}, "64 bits"),
        ([0.5, np.nan], {}, "value 2: nan is not a finite number"),
        ([[0.5, 0.1], [0.2, np.inf]], {}, "row 2, column 2: inf"),
        (np.zeros(3, complex), {}, "complex128"),
        (np.ma.masked_equal([1, 2], 2), {}, "masked"),
        (lambda n: 4, {}, "must return an array"),
        (lambda a, b: 4, {}, "needs the argument"),
        (lambda: None, {}, "NoneType"),
        (endless_factory, {}, "never numbers"),
        ("pcg64", {"column": 1}, "not a table"),
        ("pcg64", {"sheet": 1}, "not a workbook"),
        ("pcg32", {"bits": 40}, "do not have 40 bits"),
        ("pcg32", {"bits": 0}, "from 1 to 64"),
        ("pcg32", {"seed": -1}, "at least 0"),
        ("pcg32", {"seed": 1.5}, "must be an integer"),
        ("pcg32", {"format": "u24"}, "unknown format"),
        ([1, 2], {"range": "6..1"}, "must rise"),
        ([1, 2], {"range": "1-6"}, "as in 1..6"),
        ([1, 2], {"range": "0..2^65"}, "64 bits"),
        ([1, 2], {"range": "1..6", "bits": 3}, "not both"),
        ([[1, 2], [3, 4]], {"column": 3}, "from 1 to 2"),
        ([[1, 2], [3, 4]], {"streams": 3}, "2 columns do not make 3 streams"),
    ],
)
def test_bad_input_is_named_in_one_line(source, options, message):
    with pytest.raises(InputError, match=message) as caught:
        read(source, 10, **options)
    assert "\n" not in str(caught.value)
