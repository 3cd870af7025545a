"""Each flawed generator and each fault is caught, by the test that is meant for it."""

import io

import numpy as np
import pytest

import prng
import stattests
from stattests.checks import CHECKS

from .flawed import PRACTRAND, raw_bytes

KIB, MIB = 2**10, 2**20

# name: (test, bytes allowed, words in the finding)
GENERATORS = {
    "randu": ("lattice", KIB, "9, -6, 1"),
    **dict.fromkeys(
        ["minstd", "lcg69069", "drand48", "lcg64_hi32", "lcg64_full", "lcg96_hi32", "mcg128_hi64"],
        ("lattice", KIB, "planes"),
    ),
    "xorshift32": ("linear_complexity", KIB, "degree 32 "),
    "xorshift64": ("linear_complexity", 2 * KIB, "degree 64 "),
    "xorshift128": ("linear_complexity", 2 * KIB, "degree 128 "),
    "xorshift128p": ("linear_complexity", 4 * KIB, "degree 128 "),
    "xoroshiro128p": ("linear_complexity", 4 * KIB, "degree 128 "),
    "xorwow": ("linear_complexity", 2 * KIB, "degree 162 "),
    "well512": ("linear_complexity", 8 * KIB, "degree 512 "),
    "mt19937": ("linear_complexity", 256 * KIB, "degree 19937 "),
    "mt19937_64": ("linear_complexity", 512 * KIB, "degree 19937 "),
    "r250": ("sparse_relation", 2 * KIB, "x[n] = x[n-103] XOR x[n-250]"),
    "alfg55": ("sparse_relation", KIB, "x[n] = x[n-24] + x[n-55]"),
    "alfg607": ("sparse_relation", 4 * KIB, "x[n] = x[n-273] + x[n-607]"),
    "glibc_random": ("sparse_relation", KIB, "x[n] = x[n-3] + x[n-31]"),
    "swb24": ("sparse_relation", KIB, "x[n] = x[n-10] - x[n-24]"),
    "philox_r3": ("avalanche", KIB, "XOR"),
    "philox_r4": ("avalanche", 4 * KIB, "XOR"),
    "philox_r5": ("avalanche", MIB, "XOR"),
    "il_pcg64x2": ("avalanche", 32 * MIB, "XOR"),
    "il_pcg32x4": ("avalanche", 4 * MIB, "four in a row"),
    "il_minstdx16": ("lattice", KIB, "planes"),
}


def only_result(test, data, **options):
    (result,) = stattests.run(io.BytesIO(data), format="u32", tests=[test], **options).results
    return result


@pytest.mark.parametrize("name", PRACTRAND)
def test_flawed_generator_fails_no_later_than_in_practrand(name):
    test, size, words = GENERATORS[name]
    # This test's share of the default alpha, as if the whole battery ran.
    result = only_result(test, raw_bytes(name, 1, size), max_bytes=size, alpha=1e-6 / len(CHECKS))
    assert result.verdict == "fail"
    assert words in result.finding
    assert result.bytes <= 2 ** (PRACTRAND[name] or 31)


class Faults:
    """Sound words, each method spoiling them in one way."""

    def __init__(self):
        self.rng = np.random.default_rng(2024)
        self.x = self.rng.integers(2**32, size=2**18, dtype=np.uint32)

    def some(self, share):
        return np.flatnonzero(self.rng.random(len(self.x)) < share)

    def copy_bits(self, mask, source, share):
        at = self.some(share)
        self.x[at] ^= (self.x[at] ^ source[at]) & mask

    def biased_bit(self):
        self.x[self.some(0.025)] |= 1 << 13

    def drifting_bits(self):
        self.x[self.some(0.1)[:10000]] |= 0xFF00
        self.x[self.some(0.1)[-10000:]] &= 0xFFFF00FF

    def pausing_bit(self):
        self.x[200_000:200_200] |= 1 << 9

    def crosstalk(self):
        self.copy_bits(1 << 7, self.x >> 1, 0.04)

    def sticky_bit_stream(self):
        bits = np.cumsum(self.rng.random(32 * len(self.x)) < 0.497) % 2
        self.x = np.packbits(bits).view(np.uint32)

    def dropped_byte(self):
        self.x[self.some(0.002)] &= 0xFFFF00FF

    def skew(self):
        self.x[self.some(0.03)] >>= 1

    def too_even(self):
        cells = np.tile(np.arange(4096, dtype=np.uint32), 64)
        self.x = self.x >> 12 | self.rng.permutation(cells) << 20

    def dependent_triples(self):
        self.copy_bits(15, np.roll(self.x, 1) + np.roll(self.x, 2), 0.1)

    def weak_echo(self):
        self.copy_bits(0xFF000000, np.roll(self.x, 4321), 0.03)

    def echo_in_one_bit(self):
        self.copy_bits(1 << 11, np.roll(self.x, 37), 0.08)

    def hum(self):
        wave = self.rng.random(len(self.x)) < 0.5 + 0.025 * np.sin(np.arange(len(self.x)) / 16)
        self.x = self.x >> 1 | wave.astype(np.uint32) << 31

    def sorted_stretches(self):
        rows = self.x.reshape(-1, 8)
        rows[::100].sort()

    def early_return(self):
        self.copy_bits(0xFFFF, np.roll(self.x, 500), 0.002)

    def correlated_weights(self):
        self.copy_bits(0xFFFFFFFF, np.roll(self.x << 7 | self.x >> 25, 1), 0.05)

    def poor_avalanche(self):
        self.copy_bits(0x00FFFF00, np.roll(self.x, 3), 0.02)

    def stuck_word(self):
        self.x[self.some(1e-4)] = 0xDEADBEEF

    def rare_echo(self):
        self.copy_bits(0xFFFFFFFF, np.roll(self.x, 3001), 1e-4)

    def cycle(self):
        self.x = np.resize(self.x[:100_003], len(self.x))

    def few_pairs(self):
        self.x[1::2] = self.x[1::2] & 0xFFFF0000 | (self.x[0::2] & 0xFFFF) * 40503 >> 5 & 0xFFFF

    def lattice_spacings(self):
        self.x = prng.Rand48(1).words(len(self.x))

    def linear_bits(self):
        self.x = np.frombuffer(raw_bytes("xorshift128", 1, 2**14), np.uint32)

    def packed_fields(self):
        fields = np.frombuffer(raw_bytes("swb24", 1, 2**12), np.uint8).reshape(-1, 4)[:, 1:]
        self.x = fields.ravel()

    def reversed_bits(self):
        bits = np.unpackbits(np.frombuffer(raw_bytes("lcg64_hi32", 1, 2**12), np.uint8))
        self.x = np.packbits(bits, bitorder="little").view(np.uint32).byteswap()

    def swapped_bytes(self):
        self.x = np.frombuffer(raw_bytes("lcg96_hi32", 1, 2**12), np.uint32).byteswap()


FAULTS = [
    ("bit_frequency", Faults.biased_bit, "Bit 13 is 1 in 51."),
    ("bit_frequency", Faults.drifting_bits, "%"),
    ("bit_frequency", Faults.pausing_bit, "no change in bit 9"),
    ("bit_pairs", Faults.crosstalk, "Bit 7 of the values equals bit 8"),
    ("bit_pairs", Faults.sticky_bit_stream, "1 apart"),
    ("byte_frequency", Faults.dropped_byte, "Bits 8-15 of the values read 0x00"),
    ("chi_squared", Faults.skew, "high"),
    ("chi_squared", Faults.too_even, "too even"),
    ("chi_squared", Faults.dependent_triples, "low 4 bits, triples"),
    ("serial_correlation", Faults.weak_echo, "At lag 4,321"),
    ("serial_correlation", Faults.echo_in_one_bit, "At lag 37, the correlation of bit 11"),
    ("serial_correlation", Faults.hum, "peak at period 100.5"),
    ("runs", Faults.sorted_stretches, "rising runs"),
    ("gap", Faults.early_return, "low 16 bits of the values come back after a gap of 500 in"),
    ("hamming_weight", Faults.correlated_weights, "dependent"),
    ("avalanche", Faults.poor_avalanche, "3 apart"),
    ("repeats", Faults.stuck_word, "0xdeadbeef"),
    ("repeats", Faults.rare_echo, "3,001 before"),
    ("repeats", Faults.cycle, "repeats itself after 100,003"),
    ("collision", Faults.few_pairs, "pairs of the low bits"),
    ("birthday_spacings", Faults.lattice_spacings, "equal spacings"),
    ("matrix_rank", Faults.linear_bits, "as low as"),
    ("sparse_relation", Faults.packed_fields, "packed 24-bit fields"),
    ("lattice", Faults.reversed_bits, "bit-reversed"),
    ("lattice", Faults.swapped_bytes, "byte-swapped"),
]


@pytest.mark.parametrize(("test", "spoil", "words"), FAULTS, ids=[f[1].__name__ for f in FAULTS])
def test_fault_is_caught_and_named(test, spoil, words):
    faults = Faults()
    spoil(faults)
    result = only_result(test, faults.x.tobytes())
    assert result.verdict == "fail"
    assert words in result.finding


def test_the_same_words_pass_without_a_fault():
    # False-alarm rate: at most 1e-3.
    assert stattests.run(Faults().x.tobytes(), format="u32").verdict == "pass"


def test_every_test_has_something_to_catch():
    covered = {entry[0] for entry in [*GENERATORS.values(), *FAULTS]}
    assert covered == set(CHECKS) - {"inter_stream"}


def test_a_loaded_die_is_named():
    rolls = np.random.default_rng(6).choice(6, 6000, p=[0.158] * 5 + [0.21]) + 1
    (result,) = stattests.run(rolls, tests=["chi_squared"]).results
    assert result.verdict == "fail"
    assert result.finding.startswith("The value 6 comes")


@pytest.mark.parametrize(
    ("name", "test", "severity"),
    [
        ("randu", "lattice", "serious"),
        ("r250", "sparse_relation", "serious"),
        ("lehmer128", "lattice", "subtle"),
        ("mt19937", "linear_complexity", "subtle"),
    ],
)
def test_severity_separates_harm_from_structure(name, test, severity):
    (result,) = stattests.run(name, seed=1, tests=[test], max_bytes=2**18, fail_fast=True).results
    assert result.severity == severity


def test_a_cycle_in_a_small_range_is_measured_in_values():
    rolls = np.resize(np.random.default_rng(1).integers(1, 7, 4000), 12_000)
    (result,) = stattests.run(rolls, tests=["repeats"]).results
    assert "repeats itself after 4,000 values" in result.finding
