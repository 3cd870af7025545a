"""What holds for every generator, on every back end."""

import numpy as np
import pytest

import prng

from .support import every_class, half_way_through_a_word, mixed_draws, plain, same

pytestmark = every_class
every_backend = pytest.mark.usefixtures("backend")

DRAWS = {
    "words": lambda generator, n, **options: generator.words(n, **options),
    "doubles": lambda generator, n, **options: generator.random(n, **options),
    "floats": lambda generator, n, **options: generator.random(n, np.float32, **options),
    "normals": lambda generator, n, **options: generator.normal(n, **options),
}
SIZES = [0, 1, 2, 3, 63, 64, 65, 255, 256, 257, 511, 512, 513, 624, 1023, 1024, 1025, 2049, 5, 1]


@every_backend
def test_words_cover_their_declared_range(cls):
    generator = cls(1)
    assert isinstance(generator, np.random.BitGenerator)
    assert isinstance(generator, prng.BitGenerator)
    words, (low, stop) = generator.words(4000), (cls.word_range.start, cls.word_range.stop)
    assert words.dtype == (np.uint32 if cls.bits <= 32 else np.uint64)
    assert (stop - 1).bit_length() == cls.bits
    # A sound generator misses the outer 1% of the range with probability 4e-18.
    assert low <= int(words.min()) < 0.01 * stop
    assert 0.99 * stop < int(words.max()) < stop
    assert same(words, cls(1).random_raw(4000))


@every_backend
def test_cutting_a_draw_up_changes_nothing(cls):
    for draw in DRAWS.values():
        whole, pieces = cls(2), cls(2)
        assert same(draw(whole, sum(SIZES)), np.concatenate([draw(pieces, n) for n in SIZES]))
        assert plain(whole.state) == plain(pieces.state)
        assert draw(whole, None) == draw(pieces, 1)[0]


@every_backend
def test_random_equals_numpys_generator_however_calls_are_mixed(cls):
    ours, twin = cls(3), cls(3)
    theirs = np.random.Generator(twin)
    for i, n in enumerate(SIZES * 2):
        dtype = np.float64 if i % 3 else np.float32
        assert same(ours.random(n, dtype), theirs.random(n, dtype))
        assert same(ours.words(i % 4), twin.random_raw(i % 4))
    assert plain(ours.state) == plain(twin.state)


@every_backend
def test_a_double_or_a_normal_takes_a_fixed_number_of_words(cls):
    generator = cls(4)
    generator.random(700), generator.normal(301)
    assert generator.words() == cls(4).words(1001 * cls.words_per_double + 1)[-1]


def test_threads_change_nothing(cls):  # the dividing of the work is common to all back ends
    for draw in DRAWS.values():
        one, three = half_way_through_a_word(cls), half_way_through_a_word(cls)
        assert same(draw(one, 3 * 2**16 + 4), draw(three, 3 * 2**16 + 4, threads=3))
        assert mixed_draws(one) == mixed_draws(three)


@every_backend
def test_back_ends_agree(cls, monkeypatch):
    generator = cls(5)
    monkeypatch.setenv("PRNG_BACKEND", "portable")
    portable = cls(5)
    for draw in DRAWS.values():
        assert draw(generator, 20_001).tobytes() == draw(portable, 20_001).tobytes()


@every_backend
def test_numpys_callbacks_fill_every_bit(cls):
    wrapped = np.random.Generator(cls(6))
    for bits in (32, 64):
        values = wrapped.integers(2**bits, size=2000, dtype=f"uint{bits}")
        shares = np.unpackbits(values.view(np.uint8)).reshape(-1, bits).mean(axis=0)
        assert abs(shares - 0.5).max() < 0.08  # 7 standard errors
    assert set(wrapped.integers(0, 6, 300)) == set(range(6))
    assert set((wrapped.random(1000, np.float32) * 16).astype(int)) == set(range(16))


@every_backend
def test_shapes_and_out(cls):
    for draw in DRAWS.values():
        expected = draw(cls(7), 24)
        out = np.zeros(26, expected.dtype)
        inner = out[1:-1].reshape(2, 3, 4)
        assert draw(cls(7), None, out=inner) is inner
        assert same(out, np.pad(expected, 1))
        assert same(draw(cls(7), (2, 3, 4)), inner)
        assert type(draw(cls(7), None)) is type(expected.item(0))
