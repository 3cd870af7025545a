"""The entry point: decide what kind of thing a source is, and hand it to its reader."""

import itertools
import os
import secrets
import sys
from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

import prng
from stattests.errors import InputError
from stattests.sources.options import (
    RAW_FORMATS,
    Options,
    checked_format,
    checked_integer,
    checked_range,
)
from stattests.sources.source import Source, Values


def open_source(
    source: Any,
    *,
    format: str | None = None,
    bits: int | None = None,
    range: tuple[int, int] | str | None = None,
    column: str | int | None = None,
    streams: int | None = None,
    cdf: Any = None,
    seed: int | None = None,
) -> Source:
    """Turn a generator, array, file or pipe into a `Source`."""
    options = Options(
        checked_format(format),
        checked_integer("bits", bits, 1, 64),
        checked_range(range),
        column,
        checked_integer("streams", streams, 2),
        cdf,
        checked_integer("seed", seed, 0),
    )
    if isinstance(source, Source):
        return source
    info: dict[str, Any] = {}
    if isinstance(source, str) and source != "-" and not os.path.exists(source):
        try:
            source = prng.get(source)
        except (AttributeError, LookupError, ValueError):
            raise InputError(f"no such file or generator: {source}") from None
    if isinstance(source, type):
        info["seed"] = secrets.randbelow(10**6) if seed is None else seed
        source = source(info["seed"])
    if isinstance(source, np.random.Generator):
        source = source.bit_generator
    if isinstance(source, np.random.BitGenerator):
        return _generator(source, options, info)
    if isinstance(source, np.ndarray):
        return _source("array", iter([source.ravel()]), options, {"kind": "array"})
    if source == "-":
        return _raw("standard input", sys.stdin.buffer, options)
    if isinstance(source, str | os.PathLike):
        return _raw(os.fspath(source), open(source, "rb"), options)
    return _raw("stream", source, options)


def _generator(generator: Any, options: Options, info: dict[str, Any]) -> Source:
    info["kind"] = "generator"
    if hasattr(generator, "word_range"):
        span = generator.word_range
        options = Options(range=(span.start, span.stop - 1))
        blocks = (generator.words(1 << 17) for _ in itertools.count())
        return _source(generator.name, blocks, options, info)
    dtype = np.uint32 if generator.random_raw(64).max() < 2**32 else np.uint64
    blocks = (generator.random_raw(1 << 17).astype(dtype, copy=False) for _ in itertools.count())
    return _source(type(generator).__name__, blocks, options, info)


def _raw(name: str, file: Any, options: Options) -> Source:
    dtype = RAW_FORMATS[options.format or "u32"]
    chunks = iter(lambda: file.read(1 << 20), b"")
    blocks = (np.frombuffer(chunk, dtype, len(chunk) // dtype.itemsize) for chunk in chunks)
    return _source(name, blocks, options, {"kind": "file", "format": options.format or "u32"})


def _source(name: str, arrays: Iterator[Any], options: Options, info: dict[str, Any]) -> Source:
    first = next(arrays, np.empty(0))
    if not first.size:
        raise InputError(f"{name} is empty")
    width, floats = first.itemsize, first.dtype.kind == "f"
    bits = options.bits or (np.finfo(first.dtype).nmant + 1 if floats else 8 * width)
    low, high = options.range or (0, 2**bits - 1)

    def blocks() -> Generator[Values, None, None]:
        for array in itertools.chain([first], arrays):
            values = array * 2.0**bits if floats else array - low if low else array
            yield values.astype(f"u{width}", copy=False)

    raw = not (floats or options.bits or options.range)
    reading = f"{8 * width}-bit words"
    return Source(name, high - low + 1, blocks(), width, reading, low, raw_words=raw, info=info)
