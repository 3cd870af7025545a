"""Output files: checked before a run, and written whole or not at all. "-" is standard output."""

import json
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stattests.errors import InputError


def json_text(data: Any) -> str:
    """Strict JSON: a NaN or an infinity is an error."""
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def check_outputs(*outputs: str | None, inputs: Iterable[str] = ()) -> None:
    """Refuse a path that cannot be written, or would overwrite an input or another output."""
    taken = {os.path.realpath(path): "an input" for path in inputs if os.path.isfile(path)}
    for path in outputs:
        if path is None:
            continue
        target = "-" if path == "-" else os.path.realpath(path)
        if target in taken:
            raise InputError(f"cannot write {path}: it is also {taken[target]}")
        taken[target] = "another output"
        if path != "-":
            _check_writable(path)


def write_output(path: str | os.PathLike[str], text: str) -> None:
    if path == "-":
        write_stdout(text)
        return
    data = text.encode(errors="replace")
    try:
        if _is_special(path):
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_stdout(text: str) -> None:
    """A reader that has gone, as `head` does, is no error."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        sys.stdout.write(text.encode(encoding, "replace").decode(encoding))
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again at exit, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"cannot write to standard output: {error.strerror}") from None


def _is_special(path: str | os.PathLike[str]) -> bool:
    """Devices and pipes are written in place, since a rename would remove them."""
    return os.path.exists(path) and not os.path.isfile(path)


def _check_writable(path: str) -> None:
    if not os.path.basename(path) or os.path.isdir(path):
        raise InputError(f"cannot write {path!r}: it names a folder")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: Permission denied")
    if not _is_special(path):
        try:
            tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(path))).close()
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".prnglab-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
