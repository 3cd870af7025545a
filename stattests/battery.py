"""`run` and `run_streams`: from a source and some options to a report."""

import inspect
import numbers
import os
import shlex
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from stattests.blocks import Layout, cut
from stattests.checks import CHECKS
from stattests.engine import Pass
from stattests.errors import InputError
from stattests.interleave import interleave
from stattests.results import Report
from stattests.sources import Source, open_source
from stattests.track import Track

DEFAULT_MAX_BYTES = 256 * 2**20
DEFAULT_ALPHA = 1e-6
BETWEEN = "inter_stream"


def run(
    source: Any,
    *,
    max_bytes: float | None = DEFAULT_MAX_BYTES,
    tests: Iterable[str] | None = None,
    alpha: float = DEFAULT_ALPHA,
    threads: int = 1,
    fail_fast: bool = False,
    progress: Callable[[int], object] | None = None,
    **reading: Any,
) -> Report:
    """Test a generator, array, file or pipe, reading it once.

    Parameters
    ----------
    source
        A generator's name, a generator, a callable, an array, a path or an open file.
    max_bytes
        Stop after this much; None reads to the end.
    tests
        The names of the tests to run; by default, all.
    alpha
        A sound source fails with at most this probability, over all tests and lengths together.
    threads
        Spreads the tests over threads. The results stay the same.
    fail_fast
        Stop at the first length at which a test fails.
    progress
        Called after each block with the bytes read so far.
    **reading
        How to read the source: `format`, `bits`, `range`, `column`, `cdf`, `seed`. With
        `streams=K` the source interleaves K streams, which are also tested against each other.

    Ctrl-C ends the reading early, and the report then has ``stopped == "interrupt"``.
    """
    streams = reading.get("streams") or 1
    every = [name for name in CHECKS if name != BETWEEN or streams != 1]
    settings = Settings(max_bytes, _chosen(tests, every), alpha, threads, fail_fast, progress)
    if BETWEEN in settings.tests and streams == 1:
        raise InputError(f"{BETWEEN} needs several streams: say how many the input interleaves")
    opened = _open(source, reading)
    options = {"seed": opened.info.get("seed")} | {
        k: v for k, v in reading.items() if v is not None
    }
    options |= settings.changed(every)
    if isinstance(source, str | os.PathLike) and all(map(_fits_a_shell, options.values())):
        command = _shell_command(os.fspath(source), options)
    else:
        command = _python_call("run", "source", options)
    return _test(opened, int(streams), settings, command)


def run_streams(
    sources: Iterable[Any],
    *,
    max_bytes: float | None = DEFAULT_MAX_BYTES,
    tests: Iterable[str] | None = None,
    alpha: float = DEFAULT_ALPHA,
    threads: int = 1,
    fail_fast: bool = False,
    progress: Callable[[int], object] | None = None,
    **reading: Any,
) -> Report:
    """Test whether two or more sources are independent of each other.

    The options are those of `run`; `max_bytes` counts all the streams together. The default test is
    `inter_stream`, and any other that `tests` names reads the streams interleaved.
    """
    settings = Settings(max_bytes, _chosen(tests, [BETWEEN]), alpha, threads, fail_fast, progress)
    if isinstance(sources, str | bytes) or not isinstance(sources, Iterable):
        raise InputError("sources must be a list of generators, arrays or files")
    opened = [_open(source, reading) for source in sources]
    if len(opened) < 2:
        raise InputError(f"at least two streams are needed, not {len(opened)}")
    command = _python_call("run_streams", "sources", reading | settings.changed([BETWEEN]))
    return _test(interleave(opened), len(opened), settings, command)


@dataclass(frozen=True)
class Settings:
    max_bytes: float | None
    tests: list[str]
    alpha: float
    threads: int
    fail_fast: bool
    progress: Callable[[int], object] | None

    def __post_init__(self) -> None:
        limit = self.max_bytes
        if limit is not None and not (isinstance(limit, numbers.Real) and 1 <= limit < 2**70):
            raise InputError(f"max_bytes must be a positive number of bytes, not {limit!r}")
        if not (isinstance(self.alpha, numbers.Real) and 0 < self.alpha < 1):
            raise InputError(f"alpha must lie between 0 and 1, not {self.alpha!r}")
        if not (isinstance(self.threads, numbers.Integral) and self.threads >= 1):
            raise InputError(f"threads must be a positive integer, not {self.threads!r}")

    @property
    def limit(self) -> int | None:
        return None if self.max_bytes is None else int(self.max_bytes)

    def changed(self, default_tests: list[str]) -> dict[str, Any]:
        """The settings that bear on the results and are not the defaults."""
        pairs = {
            "max_bytes": (self.limit or 2**62, DEFAULT_MAX_BYTES),
            "tests": (self.tests, default_tests),
            "alpha": (float(self.alpha), DEFAULT_ALPHA),
            "fail_fast": (bool(self.fail_fast), False),
        }
        return {name: value for name, (value, default) in pairs.items() if value != default}


def _open(source: Any, reading: dict[str, Any]) -> Source:
    known = list(inspect.signature(open_source).parameters)[1:]
    for name in reading.keys() - known:
        raise TypeError(f"unknown option {name!r}; those for reading are {', '.join(known)}")
    return open_source(source, **reading)


def _chosen(tests: Iterable[str] | None, default: list[str]) -> list[str]:
    if tests is None:
        return default
    names = [name.strip() for name in tests.split(",")] if isinstance(tests, str) else list(tests)
    unknown = [name for name in names if name not in CHECKS]
    if unknown or not names:
        cause = f"unknown test {unknown[0]!r}" if unknown else "no test was named"
        raise InputError(f"{cause}; choose from {', '.join(CHECKS)}")
    return list(dict.fromkeys(names))


def _test(source: Source, streams: int, settings: Settings, command: str) -> Report:
    layout = Layout(source.size, source.low, source.row_width, streams, source.raw_words)
    names, limit = settings.tests, settings.limit
    tracks = [Track(CHECKS[name](layout), settings.alpha, len(names)) for name in names]
    reading = Pass(
        tracks, source.value_bytes, int(settings.threads), settings.fail_fast, settings.progress
    )
    with closing(source.blocks):
        stopped = reading.read(cut(source.blocks, layout, source.value_bytes, limit))
    at_limit = limit is not None and reading.bytes + source.value_bytes > limit
    described = source.info | {
        "name": source.name,
        "reading": source.reading,
        "size": source.size,
        "low": source.low,
        "value_bytes": source.value_bytes,
        "values": reading.bytes // source.value_bytes,
        "row_width": source.row_width,
        "streams": streams,
    }
    results = tuple(track.result(reading.bytes) for track in tracks)
    # Stuck bits fail many tests, so their plain cause goes above them all.
    hints = [
        each.finding for each in results if each.details.keys() & {"suggested_bits", "constant"}
    ]
    return Report(
        results,
        reading.bytes,
        described,
        float(settings.alpha),
        "limit" if stopped == "end" and at_limit else stopped,
        (*hints, *source.notes),
        command,
        reading.sample,
    )


def _fits_a_shell(value: Any) -> bool:
    return value is None or isinstance(value, str | numbers.Real | list | tuple)


def _shell_command(source: str, options: dict[str, Any]) -> str:
    words = ["python", "-m", "stattests", "run", source]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, list | tuple):
            value = (".." if name == "range" else ",").join(map(str, value))
        if value is True:
            words.append(flag)
        elif value is not None:
            words += [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]
    return shlex.join(words)


def _python_call(function: str, first: str, options: dict[str, Any]) -> str:
    given = (f"{name}={value!r}" for name, value in options.items() if value is not None)
    return f"stattests.{function}({', '.join([first, *given])})"
