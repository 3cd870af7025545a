"""What only a real process shows: signals, pipes and terminals."""

import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

COMMAND = [sys.executable, "-m", "stattests"]
ROOT = Path(__file__).parents[2]
PIPE = subprocess.PIPE


def test_ctrl_c_gives_the_results_so_far():
    words = "run - --format u32 --tests bit_frequency --max-bytes 1TiB --json -"
    with subprocess.Popen(
        COMMAND + words.split(),
        cwd=ROOT,
        stdin=PIPE,
        stdout=PIPE,
        stderr=PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        # The write returns only once the battery has read nearly all of it.
        process.stdin.write(np.random.default_rng(1).bytes(2**23))
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    report = json.loads(out)
    assert (process.returncode, err) == (130, b"")
    assert (report["stopped"], report["verdict"]) == ("interrupt", "pass")


def test_a_closed_pipe_is_quiet_and_keeps_the_verdict():
    reader, writer = os.pipe()
    os.close(reader)
    words = "run randu --tests lattice --max-bytes 4KiB"
    done = subprocess.run(COMMAND + words.split(), cwd=ROOT, stdout=writer, stderr=PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


def test_a_terminal_gets_a_progress_bar_and_colour():
    screen, device = pty.openpty()
    words = "spectral --modulus 2^32 --search 50"
    env = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    env["TERM"] = "xterm"
    shown = b""
    with subprocess.Popen(COMMAND + words.split(), cwd=ROOT, stdout=device, stderr=device, env=env):
        os.close(device)
        with suppress(OSError):  # Linux reports the end of a terminal as an error
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert b"100%" in shown
    assert b"\x1b[1mThe best multipliers" in shown


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [("stattests", None, "1"), ("stattests", "2", "2"), ("own", None, "None")],
)
def test_only_the_command_limits_the_threads_of_blas(tmp_path, name, given, expected):
    script = tmp_path / name
    script.write_text(
        "import gc, os, stattests; print(os.getenv('OPENBLAS_NUM_THREADS'), gc.isenabled())"
    )
    env = {key: value for key, value in os.environ.items() if key != "OPENBLAS_NUM_THREADS"}
    env |= {"PYTHONPATH": str(ROOT)} | ({"OPENBLAS_NUM_THREADS": given} if given else {})
    done = subprocess.run([sys.executable, script, "stattests"], env=env, stdout=PIPE, text=True)
    assert done.stdout.split() == [expected, "True"]
