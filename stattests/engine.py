"""The single pass: feeds every block to every test, and looks at each doubling of the length."""

import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from types import FrameType
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from stattests.blocks import FIRST_BLOCK_BYTES, Block, Prefix
from stattests.track import Track

SAMPLE_VALUES = 2**16
MOST_WAITING = 32  # blocks that threads may lag behind the reader


class InterruptGuard:
    """Holds Ctrl-C back while tests are at work, as a half-fed one would give a wrong p-value."""

    def __init__(self) -> None:
        self._is_busy = False
        self._postponed: Callable[[], object] | None = None

    @contextmanager
    def installed(self) -> Iterator[None]:
        previous = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(previous):
            yield
            return

        def handle(number: int, frame: FrameType | None) -> None:
            if self._is_busy:
                self._postponed = partial(previous, number, frame)
            else:
                previous(number, frame)

        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

    def __enter__(self) -> None:
        self._is_busy = True

    def __exit__(self, *_: object) -> None:
        self._is_busy = False
        postponed, self._postponed = self._postponed, None
        if postponed:
            postponed()


def _keep_memory_mapped() -> None:
    """Spare the page faults that each block's temporary arrays would cost.

    glibc hands freed memory back to the system, except below the size of the largest block freed.
    """
    np.empty(30 * 2**20, np.uint8)


class Crew:
    """Does a job on every track. A track keeps to one thread, so its jobs stay in order."""

    def __init__(self, tracks: list[Track], threads: int) -> None:
        self._tracks = tracks
        count = min(threads, len(tracks))
        self._workers = [ThreadPoolExecutor(1) for _ in range(count)] if threads > 1 else []
        self._waiting: deque[Future[None]] = deque()

    def start(self, job: Callable[[Track], None]) -> None:
        def work(tracks: list[Track]) -> None:
            for track in tracks:
                job(track)

        if not self._workers:
            work(self._tracks)
        for index, worker in enumerate(self._workers):
            self._waiting.append(worker.submit(work, self._tracks[index :: len(self._workers)]))
        self.wait(MOST_WAITING * len(self._workers))

    def wait(self, leaving: int = 0) -> None:
        while len(self._waiting) > leaving:
            self._waiting.popleft().result()

    def dismiss(self) -> None:
        for worker in self._workers:
            worker.shutdown(cancel_futures=True)


@dataclass
class Pass:
    """One reading of a source."""

    tracks: list[Track]
    value_bytes: int
    threads: int
    fail_fast: bool
    progress: Callable[[int], object] | None

    def __post_init__(self) -> None:
        self.bytes = 0
        self._looked_at = 0
        self._sample = Prefix(SAMPLE_VALUES)
        self._only_value: int | None = None  # while the stream has been constant
        self._crew = Crew(self.tracks, self.threads)

    @property
    def sample(self) -> NDArray[np.uint64]:
        return self._sample.values.astype(np.uint64)

    def read(self, blocks: Iterator[Block]) -> Literal["end", "failure", "interrupt"]:
        stopped: Literal["end", "failure", "interrupt"] = "end"
        _keep_memory_mapped()
        try:
            try:
                stopped = self._read_until_settled(blocks)
            except KeyboardInterrupt:
                stopped = "interrupt"
            if self._looked_at < self.bytes:
                self._look()
            self._crew.wait()
        finally:
            self._crew.dismiss()
        return stopped

    def _read_until_settled(self, blocks: Iterator[Block]) -> Literal["end", "failure"]:
        guard = InterruptGuard()
        with guard.installed():
            for block in blocks:
                with guard:
                    self._feed(block)
                    if self._is_settled():
                        return "failure"
        return "end"

    def _feed(self, block: Block) -> None:
        self._crew.start(lambda track: track.feed(block))
        self._sample.extend(block.values)
        if not self.bytes:
            self._only_value = int(block.values[0])
        if self._only_value is not None and (block.values != self._only_value).any():
            self._only_value = None
        self.bytes += len(block.values) * self.value_bytes
        if self.bytes >= FIRST_BLOCK_BYTES and self.bytes.bit_count() == 1:
            self._look()
        if self.progress:
            self.progress(self.bytes)

    def _look(self) -> None:
        length = self._looked_at = self.bytes
        self._crew.start(lambda track: track.look(length))

    def _is_settled(self) -> bool:
        """More of a constant stream can say nothing new, so it stops like `fail_fast`."""
        is_constant = self._only_value is not None and self._sample.is_full
        if self._looked_at < self.bytes or not (self.fail_fast or is_constant):
            return False
        self._crew.wait()
        return any(track.failed_at is not None for track in self.tracks)
