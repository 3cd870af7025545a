"""States, pickles and spawning, and the streams that are promised for good."""

import copy
import hashlib
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

import prng

from .support import (
    BUILT_IN,
    DATA,
    OTHERS,
    each_of,
    every_class,
    half_way_through_a_word,
    mixed_draws,
    plain,
    same,
)

# Written by version 0.1.0 of this package. A change to any value breaks users' results.
PINNED = json.loads((DATA / "prng-pinned-1.json").read_text())


def fingerprints(cls):
    def digest(*arrays):
        return hashlib.sha256(np.concatenate(arrays).tobytes()).hexdigest()[:16]

    prints = {
        "words": digest(cls(1).words(2000)),
        "random": digest(cls(1).random(2000)),
        "float32": digest(cls(1).random(2000, np.float32)),
        "normal": digest(cls(1).normal(2000)),
        "jumped": digest(cls(1).jumped().words(9)),
        "jumped, then spawn": digest(cls(1).jumped().spawn(1)[0].words(9)),
    }
    if cls in BUILT_IN:
        prints["classic, then spawn"] = digest(cls.classic(1).spawn(1)[0].words(9))
    for method in cls._stream_methods:
        streams = prng.streams(cls, 3, method=method, seed=1)
        prints[method] = digest(*(stream.words(9) for stream in streams))
    return prints


@every_class
@pytest.mark.filterwarnings("ignore:.*short period")
def test_a_seed_keeps_its_stream(cls):
    assert fingerprints(cls) == PINNED[cls.name]["fingerprints"]


@every_class
def test_stored_states_load(cls):
    stored, generator = PINNED[cls.name], cls(0)
    assert plain(half_way_through_a_word(cls).state) == stored["state"]
    generator.state = stored["state"]
    assert mixed_draws(generator) == stored["next"]


def test_stored_pickles_load():
    generators = pickle.loads((DATA / "prng-pinned-1.pickle").read_bytes())
    assert [type(generator) for generator in generators] == BUILT_IN + OTHERS
    for generator in generators:
        assert mixed_draws(generator) == PINNED[generator.name]["next"]


@every_class
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda g: pickle.loads(pickle.dumps(g))])
def test_copies_keep_the_class_a_half_word_and_the_seed_sequence(cls, duplicate):
    generator = half_way_through_a_word(cls)
    generator.spawn(2)
    twin = duplicate(generator)
    assert type(twin) is cls
    assert mixed_draws(twin) == mixed_draws(generator)
    assert twin.spawn(1)[0].words() == generator.spawn(n_children=1)[0].words()
    wrapped = np.random.Generator(generator)
    assert duplicate(wrapped).random() == wrapped.random()


def test_defined_classes_and_their_instances_reach_another_process():
    script = (
        "import pickle, sys; pairs = pickle.load(sys.stdin.buffer); "
        "print([(type(g) is cls, g.words(), g.spawn(1)[0].words()) for cls, g in pairs])"
    )
    pairs = [(cls, cls(1)) for cls in OTHERS]
    reply = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(pairs))
    assert reply.decode().strip() == str(
        [(True, g.words(), g.spawn(1)[0].words()) for _, g in pairs]
    )


@every_class
def test_spawn_follows_the_seed_sequence(cls):
    for child, seed in zip(cls(7).spawn(2), np.random.SeedSequence(7).spawn(2), strict=True):
        assert type(child) is cls
        assert same(child.words(5), cls(seed).words(5))


@each_of(BUILT_IN)
def test_children_of_jumped_and_classic_generators_repeat_and_differ(cls):
    def first_children():
        parents = [cls(1), cls(1).jumped(1), cls(1).jumped(2), cls.classic(1), cls.classic(3)]
        return [tuple(parent.spawn(1)[0].words(3)) for parent in parents]

    assert first_children() == first_children()
    assert len(set(first_children())) == 5


def broken_versions(state):
    """The state with one part at a time missing, or replaced by nonsense."""
    for key, value in state.items():
        if key not in ("version", "has_uint32", "uinteger"):
            yield {other: state[other] for other in state if other != key}
        replacements = [None, -1, 2**200, 1.5, "1", []]
        if isinstance(value, dict):
            replacements += broken_versions(value)
        elif isinstance(value, list):
            replacements += [
                value[1:],
                [*value, 0],
                [value],
                [*value[1:], 2**64],
                [*value[1:], 0.5],
            ]
        yield from ({**state, key: replacement} for replacement in replacements)


@every_class
def test_a_refused_state_changes_nothing(cls):
    generator, twin = half_way_through_a_word(cls), half_way_through_a_word(cls)
    other_class = prng.MinStd0 if cls is prng.MinStd else prng.MinStd
    for state in [None, [], {}, other_class(1).state, *broken_versions(plain(cls(2).state))]:
        with pytest.raises((TypeError, ValueError)) as error:
            generator.state = state
        assert "\n" not in str(error.value)
    assert mixed_draws(generator) == mixed_draws(twin)


@pytest.mark.parametrize(
    ("cls", "fields"),
    [
        (prng.RANDU, {"x": 0}),
        (prng.MinStd, {"x": 0}),
        (prng.MT19937, {"key": [0x7FFFFFFF] + [0] * 623}),
        (prng.MT19937_64, {"key": [0] * 312}),
        (prng.R250, {"key": [0xFFFFFFFE] * 250}),
        (prng.MRG32k3a, {"second": [0, 0, 0]}),
        (prng.PCG64, {"state": 0, "inc": 0}),
    ],
)
def test_states_that_would_lock_are_refused(cls, fields):
    generator = cls(1)
    state = generator.state
    state["state"].update(fields)
    with pytest.raises(ValueError, match="lock"):
        generator.state = state
    assert generator.words() == cls(1).words()


def test_a_philox_buffer_must_match_its_counter():
    generator = prng.Philox4x64(1).advance(1)
    state = generator.state
    state["state"]["counter"][0] += 1
    with pytest.raises(ValueError, match="buffer"):
        generator.state = state
