"""Cuts a source into blocks, and derives uniform bits from values of any range."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stattests.engine.segments import MIB, Span, block_length, segment_at
from stattests.kernels._fields import fields, marks, pack_bits
from stattests.kernels.sightings import Sightings
from stattests.sources.meanings import (
    Counts,
    Distribution,
    Draws,
    Extreme,
    Labels,
    Meaning,
    Rows,
    Shuffles,
    Symbols,
    spelled,
)
from stattests.sources.source import Values

Words: TypeAlias = NDArray[np.uint32]
Octets: TypeAlias = NDArray[np.uint8]

MOST_FACES = 4096  # a range up to this is counted value by value


def bit_plane(values: Values, bit: int) -> NDArray[np.uint8]:
    return fields(values, bit, 1).astype(np.uint8)


def pack(values: Values, bits: int, count: int) -> Words:
    """`count` fields of `bits` bits to a word."""
    return np.ascontiguousarray(join(values, 2**bits, count), np.uint32)


def group_length(size: int) -> int:
    """The least power of two of values that together have more than 2^16 outcomes."""
    digits = 1
    while size**digits <= 2**16:
        digits *= 2
    return digits


def join(values: Values, size: int, count: int) -> Values:
    """Read `count` values (a power of two) as the digits of one number below 2^32, first lowest."""
    if count > 1 and size == 256**values.itemsize and size**count == 2**32:
        return np.ascontiguousarray(values[: len(values) // count * count]).view(np.uint32)
    for level in range(count.bit_length() - 1):
        base = np.uint32(size ** (1 << level))
        values = values[1::2].astype(np.uint32, copy=False) * base + values[:-1:2]
    return values


@dataclass(frozen=True)
class Layout:
    """The declared shape of a stream, and how its values turn into words.

    Tests of numbers read the *values*. Tests of bits read *words*: 17 to 32 bits each, and exactly
    uniform whenever the values are. Narrow values are packed, wide ones are halved, and a range
    that is no power of two goes through rejection first.
    """

    size: int
    low: int = 0
    row_width: int = 1
    streams: int = 1
    raw_words: bool = False
    value_bytes: int = 0  # what a value counts for in lengths; by default, the size of its type
    meaning: Meaning | None = field(default=None, compare=False, repr=False)
    extremes: Sequence[Extreme] = field(default=(), compare=False, repr=False)  # the source's own

    def __post_init__(self) -> None:
        if not self.value_bytes:
            object.__setattr__(self, "value_bytes", self.dtype.itemsize)

    @cached_property
    def bits(self) -> int:
        return (self.size - 1).bit_length()

    @cached_property
    def is_binary(self) -> bool:
        return self.size == 1 << self.bits

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        return np.min_scalar_type(self.size - 1)

    @cached_property
    def _digits(self) -> int:
        """Values joined before rejection, so that it wastes few of their bits."""
        return 1 if self.is_binary else group_length(self.size)

    @cached_property
    def _kept_bits(self) -> int:
        """The most bits that rejection yields while it drops at most 1 number in 32."""
        total: int = self.size**self._digits
        return max(k for k in range(total.bit_length()) if 32 * (total % 2**k) <= total)

    @cached_property
    def _per_word(self) -> int:
        return 1 << max(0, (32 // self._kept_bits).bit_length() - 1)

    @cached_property
    def is_halved(self) -> bool:
        return self._kept_bits > 32

    @cached_property
    def word_bits(self) -> int:
        return self._kept_bits // 2 if self.is_halved else self._kept_bits * self._per_word

    @property
    def words_are_values(self) -> bool:
        return self.is_binary and self.word_bits == self.bits

    def values_for(self, words: int) -> int:
        """How many values give that many words, rejection allowed for."""
        values = words / 2 if self.is_halved else words * self._per_word * self._digits
        return math.ceil(values if self.is_binary else 1.1 * values)

    def words(self, values: Values) -> Words:
        bits = self._kept_bits
        if not self.is_binary:
            values = self._reject(values)
        if not self.is_halved:
            return pack(values, bits, self._per_word)
        if bits == 64:
            return values.view(np.uint32)
        # An odd width loses its middle bit, where defects are least likely.
        half = bits // 2
        halves = np.empty(2 * len(values), np.uint32)
        halves[0::2] = values & (2**half - 1)
        halves[1::2] = values >> (bits - half)
        return halves

    def _reject(self, values: Values) -> Values:
        values, total = join(values, self.size, self._digits), self.size**self._digits
        step = total >> self._kept_bits
        kept: Values = values[values <= (step << self._kept_bits) - 1] // step
        return kept

    @property
    def labels(self) -> Labels | None:
        """What the input calls each value, if it has names for them."""
        return self.meaning.labels if isinstance(self.meaning, Symbols | Rows | Counts) else None

    @property
    def is_ranked(self) -> bool:
        return isinstance(self.meaning, Shuffles | Draws)

    @property
    def has_own_terms(self) -> bool:
        """Whether its owner thinks of faces, symbols, rows or a distribution, and not of bits."""
        is_die = self.size <= MOST_FACES and not self.is_binary
        return is_die or self.is_ranked or bool(self.labels) or self.kind == "distribution"

    @property
    def kind(self) -> str:
        return "values" if self.meaning is None else type(self.meaning).__name__.lower()

    @property
    def row_noun(self) -> str:
        return self.meaning.noun if isinstance(self.meaning, Rows) else self.noun

    @property
    def noun(self) -> str:
        """What its owner calls one observation."""
        if self.is_ranked:
            return self.kind.removesuffix("s")
        is_named = self.labels and not isinstance(self.labels, range) and self.kind != "counts"
        return "symbol" if is_named else "value"

    def name(self, value: int) -> str:
        """A value as the input has it."""
        meaning = self.meaning
        if isinstance(meaning, Shuffles | Draws) and meaning.per_row == 1:
            items = meaning.items(np.array([value], np.uint64))[0]
            return f"({', '.join(spelled(meaning.labels[item]) for item in items)})"
        return spelled(self.labels[value] if self.labels else self.low + value)

    def portable(self) -> "Layout":
        """For a worker, which needs nothing of a user's distribution, and may not unpickle it."""
        if not isinstance(self.meaning, Distribution):
            return self
        return replace(self, meaning=replace(self.meaning, quantile=None), extremes=())

    @property
    def plain_bits(self) -> int:
        """The width of `Block.plain`."""
        return self.bits if self.is_binary else self.word_bits

    @property
    def plain_noun(self) -> str:
        return "values" if self.is_binary else self.word_noun

    @property
    def word_noun(self) -> str:
        """What a finding calls the words."""
        if self.words_are_values:
            return "values"
        if self.is_binary and self.is_halved:
            return "half-values"
        return f"{self.word_bits}-bit words"

    @property
    def pair_noun(self) -> str:
        """What a finding calls words taken two at a time."""
        return "the values" if self.is_binary and self.is_halved else f"pairs of {self.word_noun}"

    def name_plane(self, bit: int, stride: int = 1, phase: int = 0) -> str:
        """What a finding calls one bit of every `stride`-th word."""
        noun = self.word_noun
        if self.is_binary and self.is_halved and stride % 2 == 0:
            bit += phase % 2 * (self.bits - self.word_bits)
            noun, stride = "values", stride // 2
        return f"bit {bit} of the {noun}" + (f" taken {stride} apart" if stride > 1 else "")


class Marks(NamedTuple):
    """What several tests need of every word, from one pass."""

    weights: Octets
    remainders: Octets  # modulo 3
    lowest_bits: Octets  # end to end


@dataclass(frozen=True)
class Block:
    """Consecutive values, and the number of bytes before them."""

    layout: Layout
    values: Values
    offset: int = 0
    _packed: dict[int, Octets] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def bytes(self) -> int:
        return len(self.values) * self.layout.value_bytes

    @property
    def position(self) -> int:
        """The number of values before it."""
        return self.offset // self.layout.value_bytes

    @cached_property
    def segment(self) -> Span:
        return segment_at(self.offset)

    def head(self, length: int) -> "Block":
        """Its first `length` bytes."""
        if length >= self.bytes:
            return self
        return Block(self.layout, self.values[: length // self.layout.value_bytes], self.offset)

    def mebibytes(self) -> Iterator["Block"]:
        """Its pieces of 1 MiB."""
        step = MIB // self.layout.value_bytes
        for index, first in enumerate(range(0, len(self.values), step)):
            yield Block(self.layout, self.values[first : first + step], self.offset + index * MIB)

    @cached_property
    def words(self) -> Words:
        return self.layout.words(self.values)

    @property
    def plain(self) -> Values:
        """Uniform bits with the least rearranging: the values if they are such, else the words."""
        return self.values if self.layout.is_binary else self.words

    @cached_property
    def marks(self) -> Marks:
        return Marks(*marks(self.words))

    def low_bits(self, bits: int) -> Octets:
        """That many low bits of each word, end to end."""
        if bits not in self._packed:
            self._packed[bits] = pack_bits(self.words, bits)
        return self._packed[bits]

    @property
    def octets(self) -> Octets:
        """All the bits of the words, end to end."""
        return self.low_bits(self.layout.word_bits)

    @cached_property
    def halves(self) -> Sightings:
        """Of the octets, 16 bits at a time. Three tests share this pass."""
        return Sightings.of_halves(self.octets)

    @property
    def half_counts(self) -> Octets | None:
        """Of the 16-bit parts of the values as they are stored, if that pass has counted them."""
        values = self.values
        are_octets = self.layout.size == 256**values.itemsize and values.nbytes % 4 == 0
        return self.halves.counts if are_octets else None


class Reader:
    """Hands out a stream in the lengths asked for, wherever its pieces happen to end."""

    def __init__(self, pieces: Iterator[Values]) -> None:
        self._pieces = pieces
        self._spare: Values = np.empty(0, np.uint8)

    def take(self, count: int) -> Values:
        """The next values; fewer only at the end."""
        parts = []
        while count:
            if len(self._spare):
                parts.append(self._spare[:count])
                self._spare = self._spare[count:]
                count -= len(parts[-1])
            elif (piece := next(self._pieces, None)) is not None:
                self._spare = piece
            else:
                break
        return parts[0] if len(parts) == 1 else np.concatenate(parts or [self._spare])

    def put_back(self, values: Values) -> None:
        self._spare = np.concatenate([values, self._spare])


def cut(reader: Reader, layout: Layout, start: int, stop: int) -> Iterator[Block]:
    """The blocks between two offsets in bytes.

    Fixed edges make a result the same from a file, a pipe or an array.
    """
    while start < stop:
        length = min(block_length(start), stop - start)
        values = reader.take(length // layout.value_bytes)
        if not len(values):
            return
        yield Block(layout, np.require(values, layout.dtype, ["C", "A"]), start)
        start += len(values) * layout.value_bytes
