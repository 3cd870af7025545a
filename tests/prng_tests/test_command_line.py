"""python -m prng."""

import os
import pty
import shutil
import subprocess
import sys

import numpy as np
import pytest

import prng
from prng.__main__ import main

from .support import same

STREAM = [sys.executable, "-m", "prng", "stream", "mt19937", "--seed", "1"]


@pytest.fixture
def output(capsysbinary):
    def run(line):
        assert main(line.split()) == 0
        return capsysbinary.readouterr().out

    return run


def test_list(output):
    lines = output("list").decode().splitlines()
    rows = {line.split()[0]: line.split()[1:3] for line in lines[1:-2]}
    assert list(rows) == prng.names()
    assert (rows["mt19937"], rows["randu"]) == (["32", "2^19937-1"], ["31", "2^29"])
    assert max(map(len, lines)) <= 80


def test_formats(output):
    assert output("stream PCG64 --seed 1 -n 7e4") == prng.PCG64(1).words(70_000).tobytes()
    assert output("stream randu --classic --seed 1 --skip 1 -n 2 --text") == b"393225\n1769499\n"
    doubles = output("stream r250 --seed 0x10 -n 2^3 --format doubles")
    assert same([float(line) for line in doubles.split()], prng.R250(16).random(8))
    full = np.frombuffer(output("stream randu --seed 1 -n 100 --format full"), "<u4")
    assert same(full >> 16, prng.RANDU(1).words(200)[::2] >> 15)
    assert output("stream pcg32 -n 0") == b""


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("stream", "name"),
        ("stream nothing", "choose from"),
        ("stream pcg64 --count many", "whole number"),
        ("stream pcg64 --classic", "needs a --seed"),
        ("stream minstd --classic --seed 0", "at zero"),
    ],
)
def test_bad_usage_is_one_line_and_status_2(line, cause, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(line.split())
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message


def test_a_closed_pipe_ends_it_quietly():
    with subprocess.Popen(STREAM, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.read(40) == prng.MT19937(1).words(10).tobytes()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_no_binary_on_a_terminal():
    keyboard, screen = pty.openpty()
    result = subprocess.run(STREAM, stdout=screen, stderr=subprocess.PIPE, timeout=60)
    os.close(keyboard), os.close(screen)
    assert result.returncode == 2
    assert b"terminal" in result.stderr


@pytest.mark.skipif(not shutil.which("dieharder"), reason="dieharder is not installed")
def test_dieharder_reads_the_stream():
    with subprocess.Popen(STREAM, stdout=subprocess.PIPE) as process:
        command = ["dieharder", "-g", "200", "-d", "100", "-p", "5"]
        report = subprocess.check_output(command, stdin=process.stdout, text=True)
    assert "stdin_input_raw" in report
    assert "PASSED" in report
