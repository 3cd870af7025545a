"""Importing prng, and compiling against it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import prng

PACKAGE = Path(prng.__file__).parent

USER_MODULE = """
from libc.stdint cimport uint64_t
from prng cimport capi

def draw(generator):
    cdef capi.Stream stream = capi.stream_of(generator)
    cdef uint64_t[5] words
    cdef double[5] values
    with generator.lock, nogil:
        words[0] = capi.next_word(stream)
        words[1] = capi.next_uint64(stream)
        capi.fill_words(stream, &words[2], 2)
        words[4] = capi.next_uint32(stream)
        values[0] = capi.next_double(stream)
        capi.fill_doubles(stream, &values[1], 2)
        capi.fill_normals(stream, &values[3], 2)
    return words, values
"""


def python(*arguments, folder, **variables):
    environment = {**os.environ, "PYTHONPATH": str(PACKAGE.parent), **variables}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_importing_loads_nothing_heavy(tmp_path):
    loaded = python("-c", "import prng, sys; print(*sys.modules)", folder=tmp_path).stdout.split()
    assert "prng" in loaded
    assert {"scipy", "matplotlib", "flint", "rich", "stattests"}.isdisjoint(loaded)


def test_an_unbuilt_checkout_says_what_to_do(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "prng", ignore=shutil.ignore_patterns("*.so"))
    # -S leaves out site-packages, where an editable install would supply the built modules.
    message = python("-S", "-c", "import prng", folder=tmp_path).stderr.splitlines()[-1]
    assert "not built" in message
    assert "make run" in message


def test_a_users_cython_module_draws_without_the_gil(tmp_path):
    (tmp_path / "user.pyx").write_text(USER_MODULE)
    build = python("-m", "Cython.Build.Cythonize", "-3i", "user.pyx", folder=tmp_path, CFLAGS="-O0")
    assert build.returncode == 0, build.stderr
    result = python(
        "-c", "import prng, user; print(user.draw(prng.PCG64(1))); user.draw(1)", folder=tmp_path
    )

    twin = prng.PCG64(1)
    words = [*twin.words(4).tolist(), twin.words() % 2**32]
    values = [*twin.random(3).tolist(), *twin.normal(2).tolist()]
    assert result.stdout.strip() == str((words, values))
    assert "TypeError: expected one of prng's generators" in result.stderr
