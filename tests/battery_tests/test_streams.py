"""Dependence between streams. Each sound case has a false-alarm rate of at most 1e-3."""

import warnings

import numpy as np
import pytest

import prng
import stattests


def between(sources, max_bytes=2**18):
    (result,) = stattests.run_streams(sources, max_bytes=max_bytes, fail_fast=True).results
    assert result.test == "inter_stream"
    return result


def sound(count, length=2**13, seed=0):
    return list(np.random.default_rng(seed).integers(2**32, size=(count, length), dtype=np.uint32))


@pytest.mark.parametrize(
    ("cls", "method"),
    [
        *((prng.PCG64DXSM, method) for method in ("spawn", "block", "leapfrog", "parameter")),
        *((prng.Philox4x64, method) for method in ("spawn", "block", "leapfrog", "key")),
        (prng.Philox4x32, "key"),
    ],
)
def test_sound_methods_pass(cls, method):
    assert between(prng.streams(cls, 8, method=method, seed=1), 2**17).verdict == "pass"


@pytest.mark.parametrize("name", ["randu", "minstd", "lcg69069", "rand48", "mmix", "lehmer128"])
def test_consecutive_seeds_fail_on_every_lcg(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        streams = prng.streams(prng.get(name), 4, method="naive", seed=12345)
    result = between(streams)
    assert (result.verdict, result.details["case"]) == ("fail", "correlated")


def test_javas_first_doubles_are_nearly_equal():
    result = between([prng.compat.java(seed).random(16) for seed in range(5)])
    assert result.verdict == "fail"
    assert "output 1 is nearly the same" in result.finding


def test_identical_streams_are_named():
    result = between([prng.PCG64(seed) for seed in (1, 2, 3, 2)])
    assert (result.details["case"], result.details["pair"]) == ("identical", [1, 3])


@pytest.mark.parametrize("offset", [1, 3, 127, 128, 5000])
@pytest.mark.parametrize("size", [2, 6, 2**32])
def test_a_shifted_copy_is_found_with_its_offset(size, offset):
    streams = list(np.random.default_rng(offset).integers(size, size=(3, 12_000)))
    streams[0] = streams[2][offset:]
    (result,) = stattests.run_streams(streams, range=(0, size - 1)).results
    details = result.details
    assert (details["case"], details["pair"], details["offset"]) == ("shifted", [2, 0], offset)


def test_a_copy_among_a_thousand_streams():
    streams = sound(1000, 300)
    streams[917][:100] = streams[40][200:]
    result = between(streams, 2**21)
    assert (result.details["pair"], result.details["offset"]) == ([40, 917], 200)
    assert np.shape(result.details["heat"]) == (64, 64)


def share(first, second, mask, every):
    second = second.copy()
    second[5::every] ^= (first ^ second)[5::every] & mask
    return second


@pytest.mark.parametrize(
    ("derive", "words"),
    [
        (lambda a, b: a + np.uint32(0x36000000), "differ by a constant"),
        (lambda a, b: a ^ np.uint32(0x5A5A5A5A), "XOR with a constant"),
        (lambda a, b: share(np.roll(a, 3), b, 0xFF000000, 5), "at lag 3"),
        (lambda a, b: share(a << 9 | a >> 23, b, 0xFFFFFFFF, 5), "bit counts have correlation"),
        (lambda a, b: share(a + np.uint32(21), b, 0x3F, 20), "low bits of their differences"),
        (lambda a, b: share(a ^ np.uint32(21), b, 0x3F, 20), "low bits of their XORs"),
    ],
)
def test_correlated_pairs_are_named(derive, words):
    streams = sound(4)
    streams[3] = derive(streams[1], streams[3])
    result = between(streams)
    assert (result.verdict, result.details["pair"]) == ("fail", [1, 3])
    assert words in result.finding


def test_pcg64_and_itself_two_to_the_64_steps_later():
    result = between([prng.PCG64(1), prng.PCG64(1).advance(2**64)], 2**24)
    assert result.verdict == "fail"
    assert "bit counts" in result.finding


def test_interleaved_input_is_split():
    first, second = sound(2, 1024)
    data = np.column_stack([first, second, first]).tobytes()
    report = stattests.run(data, format="u32", streams=3, tests=["inter_stream"])
    assert report.results[0].details["pair"] == [0, 2]


def test_different_widths_and_lengths_are_noted():
    report = stattests.run_streams([prng.PCG64(1), sound(1, 500)[0]])
    assert (report.verdict, report.source["values"]) == ("pass", 1000)
    assert any("high 32 bits" in note for note in report.notes)
    assert any("shortest" in note for note in report.notes)


@pytest.mark.parametrize(
    ("sources", "cause"),
    [(["pcg64"], "at least two"), ("pcg64", "a list"), (["pcg64", "minstd"], "share a range")],
)
def test_bad_sources_are_named(sources, cause):
    with pytest.raises(stattests.InputError, match=cause):
        stattests.run_streams(sources)
