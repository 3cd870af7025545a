"""Seeded property tests of skip-ahead."""

import random

import numpy as np
import pytest

import prng

from .support import (
    BUILT_IN,
    each_of,
    every_class,
    half_way_through_a_word,
    lcg,
    mixed_draws,
    plain,
    same,
)

TWISTERS = [prng.MT19937, prng.MT19937_64]
EDGES = [0, 1, 2, 3, 4, 5, 249, 250, 251, 311, 312, 313, 511, 512, 623, 624, 625, 1248]


def after_draws(cls, count):
    generator = cls(1)
    generator.words(count)
    return generator


@every_class
@pytest.mark.usefixtures("backend")
def test_advance_equals_draws_and_a_negative_one_undoes_them(cls):
    chance = random.Random(1)
    words = cls(1).words(704_000)
    # The largest distances are past the point where a Twister stops stepping.
    for n in [
        *chance.sample(EDGES, 8),
        chance.randrange(10**5),
        chance.randrange(660_000, 700_000),
    ]:
        start = chance.choice(EDGES)
        generator = after_draws(cls, start).advance(n)
        assert plain(generator.state) == plain(after_draws(cls, start + n).state)
        assert same(generator.words(700), words[start + n :][:700])
        assert same(generator.advance(-n - 700).words(700), words[start:][:700])


@every_class
def test_advances_add(cls):
    chance = random.Random(2)
    for bits in (4, 11, 33, 65, 130, 260):
        a, b = (chance.randrange(-(2**bits), 2**bits) for _ in range(2))
        start = chance.choice(EDGES)
        twice, once = after_draws(cls, start).advance(a).advance(b), cls(1).advance(start + a + b)
        assert same(twice.words(700), once.words(700))


@every_class
def test_going_back_past_the_seed(cls):
    for back in (1, 623, 624, 625, 2000):
        assert same(cls(1).advance(-back).words(back + 700)[back:], cls(1).words(700))


@every_class
def test_the_period_brings_a_generator_back(cls):
    assert same(cls(1).advance(7 * cls.period + 3).words(700), cls(1).words(703)[3:])
    if cls.period % 2 == 0:
        assert not same(cls(1).advance(cls.period // 2).words(700), cls(1).words(700))


@every_class
def test_drawing_and_jumping_commute(cls):
    first, second = after_draws(cls, 701).jumped(3), cls(1).jumped().jumped(jumps=2)
    assert same(first.words(5), second.words(706)[701:])
    assert not same(cls(1).jumped().words(5), cls(1).words(5))
    assert same(cls(1).jumped(2).jumped(-2).words(5), cls(1).words(5))


@every_class
def test_advance_keeps_a_half_word_as_drawing_words_does(cls):
    moved, drawn = half_way_through_a_word(cls), half_way_through_a_word(cls)
    before = plain(moved.state)
    assert moved.advance(0) is moved
    assert plain(moved.state) == before
    drawn.words(9)
    assert mixed_draws(moved.advance(9)) == mixed_draws(drawn)


@each_of(BUILT_IN)
def test_advance_takes_numpy_integers(cls):
    for n in (np.uint64(2**64 - 1), np.int8(-128)):
        assert cls(1).advance(n).words() == cls(1).advance(int(n)).words()


@each_of([prng.Philox4x32, prng.Philox4x64])
@pytest.mark.usefixtures("backend")
@pytest.mark.parametrize("carried_words", [1, 2, 3, 4])
def test_philox_counter_carries(cls, carried_words):
    first = 2 ** (cls.bits * carried_words) - 70
    counters = [[(first + i >> cls.bits * j) % 2**cls.bits for j in range(4)] for i in range(200)]
    words = prng.philox(counters, [9, 0], width=cls.bits).ravel()
    assert same(cls.classic(9, first).words(800), words)
    for n in range(275, 286):
        generator = cls.classic(9, first).advance(n)
        assert same(generator.words(20), words[n:][:20])
        assert same(generator.advance(-n - 19).words(20), words[1:21])


@each_of(TWISTERS)
def test_a_twister_ignores_its_dead_bits(cls):
    generator = cls.classic(1)
    state = generator.state
    state["state"]["key"][0] ^= 0x7FFFFFFF
    generator.state = state
    for n in (10**7, -(10**7)):
        assert same(generator.jumped(0).advance(n).words(700), cls.classic(1).advance(n).words(700))


def test_a_twister_jumps_half_its_period():
    # The exponent has all 19937 bits, and twice this distance is the period plus one.
    generator = prng.MT19937(1).advance(2**19936).advance(2**19936)
    assert same(generator.words(700), prng.MT19937(1).words(701)[1:])


def test_a_multiplier_with_no_inverse_goes_forwards_only():
    cls = lcg(6, 1, 1000)
    generator = cls.classic(5)
    words = generator.words(40)
    assert cls.classic(5).advance(39).words() == words[39]
    with pytest.raises(ValueError, match="cannot step back"):
        generator.advance(-1)
    assert generator.state["state"]["x"] == words[-1]
