"""The user's instructions for reading a source, checked once."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from stattests.errors import InputError
from stattests.sources.wording import listing

RAW_FORMATS: dict[str, np.dtype[Any]] = {
    f"{kind}{bits}{suffix}": np.dtype(f"{'>' if suffix == 'be' else '<'}{kind}{bits // 8}")
    for kind, widths in (("u", (8, 16, 32, 64)), ("f", (32, 64)))
    for bits in widths
    for suffix in (("", "le", "be") if bits > 8 else ("",))
}
TEXT_FORMATS = ("text", "int", "float", "hex", "bits", "dieharder", "csv", "tsv")
FORMATS = (*RAW_FORMATS, *TEXT_FORMATS, "npy", "xlsx")

_BOUND = re.compile(r"(-?)(?:(0x[0-9a-f]+|\d{1,30})|(\d{1,3})(?:\^|\*\*)(\d{1,2})([+-]\d{1,30})?)")


@dataclass(frozen=True)
class Options:
    """The keywords of `open_source`. None means "work it out"."""

    format: str | None = None
    bits: int | None = None
    range: tuple[int, int] | None = None
    column: str | int | None = None
    streams: int | None = None
    cdf: Any = None
    seed: int | None = None
    decimal: str | None = None
    sheet: str | int | None = None


def checked_format(name: str | None) -> str | None:
    if name is None:
        return None
    if str(name).lower() not in FORMATS:
        raise InputError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return name.lower()


def checked_integer(name: str, value: Any, least: int, most: int | None = None) -> int | None:
    if value is None:
        return None
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {value!r}") from None
    if number < least or (most is not None and number > most):
        allowed = f"at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be {allowed}, not {number}")
    return number


def checked_range(value: Any) -> tuple[int, int] | None:
    """Inclusive bounds from a pair, a Python range, or text such as "1..6" or "1..2^31-2"."""
    if value is None:
        return None
    try:
        if isinstance(value, str):
            low, high = map(_bound, value.split(".."))
        elif isinstance(value, range) and value.step == 1:
            low, high = value.start, value.stop - 1
        else:
            low, high = map(operator.index, value)
    except (TypeError, ValueError):
        raise InputError(f"range must be two integers, as in 1..6, not {value!r}") from None
    if low >= high:
        raise InputError(f"range {low}..{high} must rise and hold at least two values")
    if low < -(2**63) or high >= (2**63 if low < 0 else 2**64):
        raise InputError(f"range {low}..{high} does not fit in 64 bits")
    return low, high


def _bound(text: str) -> int:
    match = _BOUND.fullmatch(text.replace(" ", "").lower())
    if not match:
        raise ValueError(text)
    minus, plain, base, power, offset = match.groups()
    size: int = int(plain, 16 if "x" in plain else 10) if plain else int(base) ** int(power)
    return (-size if minus else size) + int(offset or 0)


def pick(kind: str, wanted: str | int, names: Sequence[str]) -> int:
    """The index of a column or sheet, given by name or else by its number, from 1."""
    text = str(wanted).strip()
    for fold in (str, str.casefold):
        found = [index for index, name in enumerate(names) if name and fold(name) == fold(text)]
        if len(found) > 1:
            raise InputError(f"{len(found)} {kind}s are named {text!r}; give a number instead")
        if found:
            return found[0]
    if re.fullmatch(r"[0-9]{1,9}", text) and 1 <= int(text) <= len(names):
        return int(text) - 1
    choices = f"a number from 1 to {len(names)}"
    if any(names):
        choices += f" or one of {listing([name for name in names if name])}"
    raise InputError(f"there is no {kind} {text!r}; give {choices}")
