"""Raw words and floats, and NumPy's .npy files."""

import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from stattests.engine.segments import block_length
from stattests.errors import InputError
from stattests.sources.meanings import Rows
from stattests.sources.numbers import Numbers, numbered
from stattests.sources.options import RAW_FORMATS
from stattests.sources.readers.arrays import check_dtype, read_array, read_rows
from stattests.sources.readers.bytestream import CHUNK_BYTES, ByteStream
from stattests.sources.readers.layers import Context
from stattests.sources.seeking import FileWords
from stattests.sources.wording import cause, counted

NPY_MAGIC = b"\x93NUMPY"
_MOST_HEADER_BYTES = 10_000  # NumPy's own limit
_MOST_ROW_BYTES = 64 << 20


def read_raw(stream: ByteStream, format: str | None, notes: list[str]) -> Numbers:
    are_samples = not format and are_small_samples(stream.peek())
    chosen = format or ("u8" if are_samples else _float_format(stream.peek())) or "u32"
    dtype = RAW_FORMATS[chosen]
    bits, is_words = 8 * dtype.itemsize, dtype.kind == "u"
    if len(stream.peek()) < dtype.itemsize:
        raise InputError(f"its {counted(len(stream.peek()), 'byte')} do not make a {bits}-bit word")
    order = "" if bits == 8 else " big-endian" if chosen.endswith("be") else " little-endian"
    reading = f"raw {bits}-bit{order} {'words' if is_words else 'floats'}"
    if are_samples:
        reading = "raw samples, one in each byte (detected)"
    elif not format:
        reading += " (the default; see --format)" if is_words else " (detected)"
    words = FileWords(stream.file, dtype) if stream.file and is_words else None
    if words:  # said at once, since workers may be the ones to reach the end
        notes += _left_over(words.file.size, dtype)
    # A chunk that is one of the battery's blocks needs no copy.
    arrays = _arrays(stream.chunks(block_length), dtype, [] if words else notes)
    batches = numbered(arrays, noun="word" if is_words else "value")
    word_bits = bits if is_words and not are_samples else None
    info = {"format": chosen}
    return Numbers(batches, reading, info, notes, bits // 8, word_bits=word_bits, words=words)


def are_small_samples(head: bytes) -> bool:
    """Up to 4 bits in each byte. Small wide words have that too, but some bytes of theirs are 0."""
    return len(head) >= 30 and max(head) < 16 and all(len(set(head[at::4])) > 1 for at in range(4))


def mark_rows(numbers: Numbers, row_bytes: int) -> None:
    """Say that raw words were spelled as tokens of one length."""
    if numbers.word_bits and numbers.value_bytes:
        both = math.lcm(row_bytes, numbers.value_bytes)
        numbers.rows = Rows(both // numbers.value_bytes, "token", parts=both // row_bytes)
        numbers.reading += f", in tokens of {row_bytes} bytes"


def read_npy(stream: ByteStream, context: Context) -> Numbers | None:
    options, cleanup = context.options, context.cleanup
    if options.format != "npy" and (options.format or not stream.peek().startswith(NPY_MAGIC)):
        return None
    shape, fortran_order, dtype = _npy_header(stream)
    check_dtype(dtype)  # objects are refused here, and so never unpickled
    count, width = math.prod(shape), shape[-1] if len(shape) > 1 else 1
    if min(shape, default=1) <= 0:
        raise InputError("it holds no values")
    if fortran_order and len(shape) > 1:
        file = stream.spooled(cleanup)
        if file.seek(0, 2) < count * dtype.itemsize:
            raise InputError(f"it ends before the {count:,} values that its header promises")
        numbers = read_array(np.memmap(file, dtype, "r", shape=shape, order="F"), options)
    else:
        if width * dtype.itemsize > _MOST_ROW_BYTES and options.column is None:
            width = 1
        rows = _npy_rows(stream, dtype, count, width, context.notes)
        numbers = read_rows(rows, dtype, width, options, several_rows=count > width)
    numbers.notes = context.notes
    if 1 < numbers.row_width < 1 << 16:
        numbers.columns = [f"column {index + 1}" for index in range(numbers.row_width)]
    numbers.reading = f".npy {numbers.reading}"
    numbers.info["format"] = "npy"
    return numbers


def _arrays(
    chunks: Iterator[bytes], dtype: np.dtype[Any], notes: list[str]
) -> Iterator[NDArray[Any]]:
    """Only the last chunk can end within a word."""
    for chunk in chunks:
        notes += _left_over(len(chunk), dtype)
        count = len(chunk) // dtype.itemsize
        yield np.frombuffer(chunk, dtype, count).astype(dtype.newbyteorder("="), copy=False)


def _left_over(size: int, dtype: np.dtype[Any]) -> list[str]:
    left, word = size % dtype.itemsize, f"{8 * dtype.itemsize}-bit word"
    note = f"{counted(left, 'byte')} left over at the end, too few for a {word}, went untested."
    return [note] if left else []


def _float_format(head: bytes) -> str | None:
    """Floats keep to a few sizes near 1. Words do that one time in six, so detection is safe."""
    for name in ("f32", "f64", "f32be", "f64be"):
        floats = np.frombuffer(head, RAW_FORMATS[name], len(head) // RAW_FORMATS[name].itemsize)
        with np.errstate(invalid="ignore"):
            moderate = floats[(np.abs(floats) > 2**-20) & (np.abs(floats) < 2**20)]
        exponents = set(np.frexp(moderate)[1].tolist())
        if moderate.size >= max(16, 0.95 * floats.size) and len(exponents) >= 3:
            return name
    return None


def _npy_header(stream: ByteStream) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    head = stream.peek(12)
    if not head.startswith(NPY_MAGIC):
        raise InputError("it is not a .npy file")
    is_first_version = head[6:7] == b"\x01"
    if not is_first_version and int.from_bytes(head[8:], "little") > _MOST_HEADER_BYTES:
        raise InputError("its .npy header is too long")
    stream.read(8)
    read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    try:
        with warnings.catch_warnings(action="ignore"):
            return read(stream)  # type: ignore[arg-type]
    except Exception as error:  # the header is a Python literal, and fails in as many ways
        raise InputError(f"its .npy header is damaged ({cause(error)})") from None


def _npy_rows(
    stream: ByteStream, dtype: np.dtype[Any], count: int, width: int, notes: list[str]
) -> Iterator[NDArray[Any]]:
    row_bytes, left = width * dtype.itemsize, count * dtype.itemsize
    while left:
        wanted = min(left, max(CHUNK_BYTES // row_bytes, 1) * row_bytes)
        chunk = stream.read(wanted)
        if len(chunk) < wanted:
            raise InputError(f"it ends before the {count:,} values that its header promises")
        left -= wanted
        yield np.frombuffer(chunk, dtype).reshape(-1, width)
    if stream.peek(1):
        notes.append("Bytes left over after the array, perhaps further arrays, went untested.")
