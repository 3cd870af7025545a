"""Each flawed generator and each fault is caught, by the test that is meant for it."""

import io

import numpy as np
import pytest

import prng
import stattests
from stattests.blocks import Layout
from stattests.checks import CHECKS

from .flawed import PRACTRAND, raw_bytes
from .test_statistics import evidence_of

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

    def echo_in_a_middle_byte(self):
        self.copy_bits(0x00FF0000, np.roll(self.x, 777), 0.005)

    def rare_pattern(self):
        rare = np.flatnonzero(self.x >> 8 & 255 == 0x5A)[::3]
        self.x[rare] ^= self.rng.integers(1, 256, len(rare), dtype=np.uint32) << 8

    def leak_into_the_next_word(self):
        self.copy_bits(1 << 20, np.roll(self.x, 1) << 15, 0.02)

    def parity_of_three_bits(self):
        self.copy_bits(1 << 9, self.x << 7 ^ self.x >> 4, 0.02)

    def small_state(self):
        self.x = self.rng.permutation(np.arange(2**23, dtype=np.uint16))[: 2**19].view(np.uint32)

    def block_delivered_twice(self):
        octets = self.x.view(np.uint8)
        octets[900_001 : 900_001 + 4096] = octets[12_344 : 12_344 + 4096]

    def cycle_in_the_low_bit(self):
        self.x = self.x & ~np.uint32(1) | np.resize(self.x[:150_001] & 1, len(self.x))

    def weights_of_long_blocks(self):
        rows = self.x.reshape(-1, 32)
        is_heavy = np.bitwise_count(rows).sum(axis=1) > 512
        flipped = np.flatnonzero(is_heavy[1::2] != is_heavy[::2])[::4]
        rows[2 * flipped + 1] = ~rows[2 * flipped + 1]

    def too_many_heavy_words(self):
        self.x[self.some(2e-5)] = 0xFFFFFFFF

    def weak_avalanche_at_a_long_lag(self):
        rows = self.x.reshape(-1, 2, 2**10)
        masks = self.x[: 2**17].reshape(-1, 2**10)[::-1] & 0xFFFF
        is_tied = self.rng.random(masks.shape) < 0.3
        rows[:, 1] = np.where(is_tied, rows[:, 0] ^ (masks | masks << 16), rows[:, 1])

    def additions_and_rotations(self, bits=32):
        x = self.x.view(f"u{bits // 8}").reshape(-1, 2**9)
        a, b, c = x[:, :3].T.copy()
        for step in range(2**9):
            a, b, c = b, c, (a << 3 | a >> bits - 3) + (b << 5 | b >> bits - 5) + c
            x[:, step] = c

    def common_pattern_in_the_lowest_bits(self):
        rows = self.x.reshape(-1, 16)
        rows[::500] = rows[::500] & 0xFFFFFFFE | 0x6B1D >> np.arange(16, dtype=np.uint32) & 1

    def rotated_terms(self, bits=32, terms=((1, 3), (24, 17), (61, 9))):
        x = self.x.view(f"u{bits // 8}")[:300].tolist()
        for _ in range(2**15):
            x.append(sum(x[-lag] << by | x[-lag] >> bits - by for lag, by in terms) % 2**bits)
        self.x = np.array(x, f"u{bits // 8}")

    def rotated_wide_terms(self):
        self.rotated_terms(64, ((97, 21), (250, 40)))

    def rotated_halves_in_reverse(self):
        self.rotated_terms(16, ((3, 5), (11, 8)))
        self.x = self.x[::-1]

    def linear_bits_across_50_words(self):
        x = self.x[:50].tolist()
        for fresh in self.x[50:].tolist():
            x.append(fresh & ~0x100 | (x[-7] << 3 ^ x[-31] >> 9 ^ x[-50] >> 14) & 0x100)
        self.x = np.array(x, np.uint32)

    def multiply_with_carry(self, lag=3001, multiplier=18_782, length=2**16):
        x, carry = self.x[:lag].tolist(), 0
        for _ in range(length):
            carry, low = divmod(multiplier * x[-lag] + carry, 2**32)
            x.append(low)
        self.x = np.array(x[lag:], np.uint32)

    def polynomial_map(self):
        state = 6
        for at in range(2**16):
            state = state * (state + 1) % 2**80
            self.x[at] = state >> 48
        self.x = self.x[: 2**16]

    def five_terms(self):
        x = self.x[:250].tolist()
        for _ in range(1000):
            x.append((x[-31] - x[-97] + x[-160] + x[-250]) % 2**32)
        self.x = np.array(x, np.uint32) & 0xFFFFFF00 | self.x[-1250:] & 255

    def weyl_sequence_added(self):
        self.x = np.frombuffer(raw_bytes("alfg607", 1, 2**13), np.uint32)
        self.x = self.x + np.arange(len(self.x), dtype=np.uint32) * np.uint32(0x9E3779B9)

    def narrow_generator_added(self):
        self.x = np.frombuffer(raw_bytes("alfg55", 1, 2**14), np.uint32) + self.x[: 2**12] // 3

    def few_pairs(self):
        self.x[1::2] = self.x[1::2] & 0xFFFF0000 | (self.x[0::2] & 0xFFFF) * 40503 >> 5 & 0xFFFF

    def lattice_spacings(self):
        self.x = prng.Rand48(1).words(len(self.x))

    def linear_bits(self):
        self.x = np.frombuffer(raw_bytes("xorshift128", 1, 2**14), np.uint32)

    def packed_fields(self):
        fields = np.frombuffer(raw_bytes("swb24", 1, 2**12), np.uint8).reshape(-1, 4)[:, 1:]
        self.x = fields.ravel()

    def packed_halves(self):
        self.x = np.frombuffer(raw_bytes("alfg55", 1, 2**12), np.uint16)[1::2]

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
    ("chi_squared", Faults.dependent_triples, "low 4 bits"),
    ("serial_correlation", Faults.weak_echo, "At lag 4,321"),
    ("serial_correlation", Faults.echo_in_one_bit, "At lag 37, the correlation of bit 11"),
    ("serial_correlation", Faults.hum, "peak at period 100.5"),
    ("runs", Faults.sorted_stretches, "rising runs"),
    ("gap", Faults.early_return, "16-bit parts of the values come back after a gap of 1,000 in"),
    ("hamming_weight", Faults.correlated_weights, "dependent"),
    ("avalanche", Faults.poor_avalanche, "3 apart"),
    ("repeats", Faults.stuck_word, "0xdeadbeef"),
    ("repeats", Faults.rare_echo, "3,001 before"),
    ("repeats", Faults.cycle, "repeats itself after 100,003"),
    ("collision", Faults.few_pairs, "pairs of the low bits"),
    ("birthday_spacings", Faults.lattice_spacings, "equal spacings"),
    ("matrix_rank", Faults.linear_bits, "as low as"),
    ("sparse_relation", Faults.packed_fields, "packed 24-bit fields"),
    ("echo", Faults.echo_in_a_middle_byte, "Bits 16-23 of the values equal those 777 before"),
    ("byte_frequency", Faults.rare_pattern, "Bits 8-15 of the values read 0x5a"),
    ("byte_frequency", Faults.parity_of_three_bits, "XOR of bits 2, 9, 13"),
    ("byte_frequency", Faults.small_state, "too even"),
    ("bit_pairs", Faults.leak_into_the_next_word, "Bit 5 of the values equals bit 20 of the one 1"),
    ("repeats", Faults.block_delivered_twice, f"after {8 * (900_001 - 12_344):,} bits"),
    ("repeats", Faults.cycle_in_the_low_bit, "Bit 0 of the values repeats itself after 150,001"),
    ("hamming_weight", Faults.weights_of_long_blocks, "blocks of"),
    ("hamming_weight", Faults.too_many_heavy_words, "have 32 ones"),
    ("avalanche", Faults.weak_avalanche_at_a_long_lag, "512 apart has bit counts with 1."),
    ("modulo_three", Faults.additions_and_rotations, "x[n] - x[n-1] + x[n-2] + x[n-3] is"),
    ("byte_frequency", Faults.common_pattern_in_the_lowest_bits, "in a row read 0x6b1d"),
    ("neighbours", Faults.multiply_with_carry, "at lag 3,001"),
    ("differences", Faults.polynomial_map, "polynomial map"),
    ("sparse_relation", Faults.five_terms, "x[n] = x[n-31] - x[n-97] + x[n-160] + x[n-250]"),
    ("sparse_relation", Faults.weyl_sequence_added, "x[n-273] + x[n-607], up to a term that grows"),
    ("sparse_relation", Faults.narrow_generator_added, "roughly obey x[n] = x[n-24] + x[n-55]"),
    ("sparse_relation", Faults.rotated_terms, "x[n] = -x[n-1] - x[n-24] - x[n-61]:"),
    ("sparse_relation", Faults.rotated_wide_terms, "64-bit words roughly obey x[n] = -x[n-97] +"),
    ("sparse_relation", Faults.rotated_halves_in_reverse, "16-bit words roughly obey x[n] ="),
    ("sparse_relation", Faults.packed_halves, "16-bit fields obey x[n] = x[n-24] + x[n-55]"),
    ("matrix_rank", Faults.linear_bits_across_50_words, "2048 x 2048"),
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


@pytest.mark.parametrize(("bits", "noun"), [(16, "16-bit parts"), (8, "bytes")])
def test_additions_and_rotations_are_named_in_narrow_words(bits, noun):
    faults = Faults()
    faults.additions_and_rotations(bits)
    found = min(evidence_of("modulo_three", faults.x), key=lambda each: each.log_p)
    assert f"Among the {noun} of the values, x[n] - x[n-1] + x[n-2] + x[n-3] is" in found.finding


def test_the_same_words_pass_without_a_fault():
    # False-alarm rate: at most 1e-3.
    assert stattests.run(Faults().x.tobytes(), format="u32").verdict == "pass"


def test_every_test_has_something_to_catch():
    covered = {entry[0] for entry in [*GENERATORS.values(), *FAULTS]}
    assert covered == {name for name in CHECKS if CHECKS[name].applies(Layout(2**32))}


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
