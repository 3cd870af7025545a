"""A run's progress in a file: a NumPy .npz archive of plain arrays, with a header in JSON.

A later release opens every earlier format. A test whose `version` has changed since, or that is
new, keeps the evidence that it had already taken, and starts its tally afresh.
"""

import io
import json
import os
import time
import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from stattests.engine.history import History, Reading
from stattests.engine.ledger import Ledger
from stattests.engine.segments import HEAD_BYTES
from stattests.engine.tally import Arrays, narrowed
from stattests.errors import InputError
from stattests.evidence import Evidence
from stattests.files import check_writable, replace_file

FORMAT = 1
KIND = "prnglab battery checkpoint"
SECONDS_BETWEEN = 5.0
_MOST_TIME_SAVING = 0.04  # as a share of the run, on a slow disk


class Checkpoint:
    """Reads the file at once, if there is one, so that a bad one is refused before any work."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = os.fspath(path)
        if self._path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            raise InputError(f"the checkpoint {self._path} must be a regular file")
        check_writable(self._path)
        self._header: dict[str, Any] = {}
        self._arrays: Arrays = {}
        if os.path.exists(path):
            self._load()
        self._run: dict[str, Any] = {}
        self._saved_bytes: int | None = None
        self._due = 0.0
        self.notes: list[str] = list(self._header.get("notes", []))

    def _load(self) -> None:
        try:
            with zipfile.ZipFile(self._path) as archive:
                for name in archive.namelist():  # reading a member whole verifies its CRC
                    content = io.BytesIO(archive.read(name))
                    self._arrays[name.removesuffix(".npy")] = np.load(content, allow_pickle=False)
            header = json.loads(self._arrays.pop("header").tobytes())
            is_ours, is_later = header["kind"] == KIND, header["format"] > FORMAT
            is_whole = is_later or len(self._arrays) == header["arrays"]
        except Exception:  # a damaged archive fails in many ways
            is_ours = is_whole = False
        if not (is_ours and is_whole):
            raise self.refusal("is damaged, or is not a checkpoint")
        if is_later:
            raise self.refusal(f"has format {header['format']}, which needs a later release")
        self._header = header

    def refusal(self, reason: str) -> InputError:
        return InputError(
            f"the checkpoint {self._path} {reason}. It was left as it is; to start afresh, "
            "remove it or give another path"
        )

    @property
    def seed(self) -> int | None:
        """That of the saved run, which may have drawn it."""
        seed: int | None = self._header.get("run", {}).get("seed")
        return seed

    @property
    def head(self) -> tuple[int, str] | None:
        """How many values the saved run's stream started with, and their digest."""
        return (self._header["head"][0], self._header["head"][1]) if self._header else None

    def claim(self, run: dict[str, Any]) -> None:
        """Make sure that it belongs to a run with these facts and options."""
        self._run = json.loads(json.dumps(run))
        for name, saved in self._header.get("run", {}).items():
            if self._run.get(name) != saved:
                now = _shown(self._run.get(name))
                raise self.refusal(f"belongs to a run with {name} {_shown(saved)}, not {now}")

    def restore(self, ledger: Ledger) -> None:
        header = self._header
        if not header.get("bytes"):
            return
        ledger.bytes = self._saved_bytes = header["bytes"]
        ledger.last_values = header["last_values"]
        ledger.recent = ledger.plan.checks() if header["has_recent"] else {}
        afresh = []
        for name, check in ledger.whole.items():
            saved = header["tests"].get(name, {"version": None, "lengths": [], "stretches": []})
            ledger.histories[name] = History(
                _readings(saved["lengths"]), _readings(saved["stretches"])
            )
            if saved["version"] != check.version:
                afresh.append(name)
                continue
            try:
                check.tally.merge(self._under(f"whole/{name}/"))
                if ledger.recent:
                    ledger.recent[name].tally.merge(self._under(f"recent/{name}/"))
            except (KeyError, ValueError, TypeError):
                raise self.refusal(f"is damaged in the tally of {name}") from None
        if afresh:
            self.notes.append(
                f"New or changed since the checkpoint was saved: {', '.join(afresh)}. Earlier "
                f"evidence is kept, but the counting starts again at byte {ledger.bytes:,}."
            )
        for name in sorted(header["tests"].keys() - ledger.whole.keys()):
            readings = _readings(header["tests"][name]["lengths"])
            strongest = min((each.evidence for each in readings), key=_log_p, default=Evidence())
            found = f" It had found: {strongest.finding}" if strongest.log_p < -20 else ""
            self.notes.append(f"The checkpoint's test {name} is no longer run.{found}")
        self._arrays = {}

    def _under(self, prefix: str) -> Arrays:
        names = (name for name in self._arrays if name.startswith(prefix))
        return {name.removeprefix(prefix): self._arrays[name] for name in names}

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def save(self, ledger: Ledger, head: tuple[int, str]) -> None:
        """The ledger is at the end of a segment, or within the first, which is then not kept."""
        kept = ledger.bytes if ledger.bytes >= HEAD_BYTES else 0
        if kept == self._saved_bytes or (not kept and self._header):
            return
        started = time.monotonic()
        try:
            replace_file(Path(os.path.realpath(self._path)), self._content(ledger, kept, head))
            self._saved_bytes = kept
        except OSError as error:
            trouble = f"cannot write the checkpoint {self._path}: {error.strerror}"
            if self._saved_bytes is None:
                raise InputError(trouble) from None
            warnings.warn(f"{trouble}; it still holds the last that was saved", stacklevel=2)
        taken = time.monotonic() - started
        self._due = started + max(SECONDS_BETWEEN, taken / _MOST_TIME_SAVING)

    def _content(self, ledger: Ledger, kept: int, head: tuple[int, str]) -> memoryview:
        arrays: Arrays = {}
        for part, checks in {"whole": ledger.whole, "recent": ledger.recent}.items():
            for name, check in checks.items() if kept else ():
                exported = narrowed(check.tally.export())
                arrays |= {f"{part}/{name}/{key}": array for key, array in exported.items()}
        header = {
            "kind": KIND,
            "format": FORMAT,
            "run": self._run,
            "head": head,
            "bytes": kept,
            "last_values": ledger.last_values,
            "has_recent": bool(ledger.recent),
            "arrays": len(arrays),
            "notes": self.notes,
            "tests": {
                name: {
                    "version": ledger.whole[name].version,
                    "lengths": _plain(history.lengths),
                    "stretches": _plain(history.stretches),
                }
                for name, history in ledger.histories.items()
                if kept
            },
        }
        arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
        content = io.BytesIO()
        np.savez(content, **arrays)  # type: ignore[arg-type]
        return content.getbuffer()


def _log_p(evidence: Evidence) -> float:
    return evidence.log_p


def _shown(value: Any) -> str:
    return "unset" if value is None else ",".join(value) if isinstance(value, list) else str(value)


def _plain(readings: list[Reading]) -> list[Any]:
    return [[start, end, evidence._asdict()] for start, end, evidence in readings]


def _readings(plain: list[Any]) -> list[Reading]:
    return [Reading(start, end, Evidence(**evidence)) for start, end, evidence in plain]
