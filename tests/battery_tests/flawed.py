"""Twenty-eight generators with known flaws, written from their published recurrences.

Each entry maps a seeded NumPy Generator, used for the initial state, to a function that returns the
first n words. Outputs narrower than 32 bits sit at the top of a word, above sound filler bits.
"""

import numpy as np

import prng

MASK32, MASK64 = 2**32 - 1, 2**64 - 1
MMIX = 6364136223846793005, 1442695040888963407


def draw(rng, bits):
    return int.from_bytes(rng.bytes(16), "little") % 2**bits


def widen(rng, values, bits):
    values = np.asarray(values, np.uint64 if bits > 32 else np.uint32)
    if bits >= 32:
        return values
    return values << (32 - bits) | rng.integers(2 ** (32 - bits), size=len(values), dtype=np.uint32)


def lcg(multiplier, increment, modulus, bits):
    def words(rng, count):
        state, values = draw(rng, 128) % (modulus - 2) | 1, []
        for _ in range(count):
            state = (multiplier * state + increment) % modulus
            values.append(state >> ((modulus - 1).bit_length() - bits))
        return widen(rng, values, bits)

    return words


def lagged(rule, length, state_bits, bits=None):
    """x[n] = rule(x), where x[-k] is the value k steps back."""
    bits = bits or state_bits

    def words(rng, count):
        x = [draw(rng, state_bits) for _ in range(length)]
        for _ in range(count):
            x.append(rule(x) % 2**state_bits)
        return widen(rng, [value >> (state_bits - bits) for value in x[length:]], bits)

    return words


def mix(value, bits, *shifts):
    """XOR with shifted copies in turn: to the left if positive."""
    for shift in shifts:
        value ^= (value << shift) % 2**bits if shift > 0 else value >> -shift
    return value


def xorshift128p(rng, count):
    states = lagged(lambda x: mix(x[-2], 64, 23, -18) ^ mix(x[-1], 64, -5), 2, 64)(rng, count + 1)
    return states[1:] + states[:-1]


def xoroshiro128p(rng, count):
    def turn(value, by):
        return (value << by | value >> (64 - by)) & MASK64

    first, second, values = draw(rng, 64), draw(rng, 64), []
    for _ in range(count):
        values.append((first + second) & MASK64)
        both = first ^ second
        first, second = turn(first, 24) ^ mix(both, 64, 16), turn(both, 37)
    return np.array(values, np.uint64)


def xorwow(rng, count):
    states = lagged(lambda x: mix(x[-5], 32, -2, 1) ^ mix(x[-1], 32, 4), 5, 32)(rng, count)
    return states + np.arange(count, dtype=np.uint32) * np.uint32(362437)


def subtract_with_borrow(rng, count):
    x, borrow = [draw(rng, 24) for _ in range(24)], 0
    for _ in range(count):
        difference = x[-10] - x[-24] - borrow
        borrow = int(difference < 0)
        x.append(difference % 2**24)
    return widen(rng, x[24:], 24)


def well512(rng, count):
    x, values = [draw(rng, 32) for _ in range(16)], []
    for _ in range(count):
        z1, z2 = mix(x[0], 32, 16) ^ mix(x[13], 32, 15), mix(x[9], 32, -11)
        z3 = z1 ^ z2
        tempered = z3 ^ (z3 << 5 & 0xDA442D24)
        values.append(mix(x[15], 32, 2) ^ mix(z1, 32, 18) ^ (z2 << 28 & MASK32) ^ tempered)
        x = [values[-1], z3, *x[1:15]]
    return np.array(values, np.uint32)


def built_in(make):
    return lambda rng, count: make(draw(rng, 32)).words(count)


def philox(rounds):
    cls = prng.Philox4x32.define(rounds=rounds)
    return lambda rng, count: cls.classic(key=draw(rng, 64), counter=0).words(count)


def interleaved(make_streams, bits=32):
    def words(rng, count):
        streams = make_streams(rng)
        columns = [stream.words(count // len(streams)) for stream in streams]
        return widen(rng, np.column_stack(columns).ravel(), bits)

    return words


def pcg64_pair(rng):
    """Two states that share their low 64 bits."""
    seed = draw(rng, 64)
    return [prng.PCG64(seed), prng.PCG64(seed).advance(draw(rng, 64) << 64)]


def pcg32_streams(rng):
    seed = draw(rng, 64)
    return [prng.PCG32.classic(seed, stream=stream) for stream in range(4)]


FLAWED = {
    "randu": lcg(65539, 0, 2**31, 31),
    "minstd": lcg(16807, 0, 2**31 - 1, 31),
    "lcg69069": lcg(69069, 1, 2**32, 32),
    "drand48": lcg(0x5DEECE66D, 11, 2**48, 32),
    "lcg64_hi32": lcg(*MMIX, 2**64, 32),
    "lcg64_full": lcg(*MMIX, 2**64, 64),
    "lcg96_hi32": lcg(0xDC87976860B11728995DEB95, 1, 2**96, 32),
    "mcg128_hi64": lcg(0xDA942042E4DD58B5, 0, 2**128, 64),
    "xorshift32": lagged(lambda x: mix(x[-1], 32, 13, -17, 5), 1, 32),
    "xorshift64": lagged(lambda x: mix(x[-1], 64, 13, -7, 17), 1, 64),
    "xorshift128": lagged(lambda x: mix(x[-4], 32, 11, -8) ^ mix(x[-1], 32, -19), 4, 32),
    "xorshift128p": xorshift128p,
    "xoroshiro128p": xoroshiro128p,
    "xorwow": xorwow,
    "r250": lagged(lambda x: x[-103] ^ x[-250], 250, 32),
    "alfg55": lagged(lambda x: x[-24] + x[-55], 55, 32),
    "alfg607": lagged(lambda x: x[-273] + x[-607], 607, 32),
    "glibc_random": lagged(lambda x: x[-3] + x[-31], 31, 32, 31),
    "swb24": subtract_with_borrow,
    "mt19937": built_in(prng.MT19937),
    "mt19937_64": built_in(prng.MT19937_64),
    "well512": well512,
    "philox_r3": philox(3),
    "philox_r4": philox(4),
    "philox_r5": philox(5),
    "il_pcg64x2": interleaved(pcg64_pair, 64),
    "il_pcg32x4": interleaved(pcg32_streams),
    "il_minstdx16": interleaved(lambda rng: [prng.MinStd0.classic(s) for s in range(1, 17)], 31),
}

# Where PractRand first fails each, as a power of two of bytes; None if it passes 2 GiB.
# The method is in docs/comparison.md.
PRACTRAND = {
    "randu": 10,
    "minstd": 29,
    "lcg69069": 12,
    "drand48": 20,
    "lcg64_hi32": 25,
    "lcg64_full": 14,
    "lcg96_hi32": None,
    "mcg128_hi64": None,
    "xorshift32": 16,
    "xorshift64": 16,
    "xorshift128": 19,
    "xorshift128p": 25,
    "xoroshiro128p": 25,
    "xorwow": 19,
    "r250": 21,
    "alfg55": 21,
    "alfg607": 27,
    "glibc_random": 27,
    "swb24": None,
    "mt19937": None,
    "mt19937_64": None,
    "well512": 24,
    "philox_r3": 10,
    "philox_r4": 12,
    "philox_r5": 20,
    "il_pcg64x2": 25,
    "il_pcg32x4": 26,
    "il_minstdx16": 14,
}


def raw_bytes(name, seed, size):
    """At least `size` bytes of a flawed stream, as a pipe would deliver them."""
    return FLAWED[name](np.random.default_rng(seed), size // 4).tobytes()
