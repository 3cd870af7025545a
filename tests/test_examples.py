"""Runs each lesson, and checks the effect that it teaches against theory.

Seeds are fixed. A comparison allows 4.5 standard errors, or a binomial tail as small, so that sound
code would fail any of the 250 or so with a probability of about 0.002. Two effects are small for
the length of their run (RANDU on a whole ball, R250 on the Ising model): each would be missed with
a few seeds in a hundred.
"""

import ast
import importlib
import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import numpy as np
import pytest
from scipy import special
from scipy.integrate import quad

ROOT = Path(__file__).parents[1]
LESSONS = sorted((ROOT / "examples").glob("[0-9]*.py"))
LIMIT = 4.5


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a lesson as a script, and returns its variables."""
    matplotlib.use("agg")
    monkeypatch.syspath_prepend(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LESSON_FIGURES", "figures")

    def run(name):
        with matplotlib.rc_context():
            variables = runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
        (figure,) = (path for path in tmp_path.rglob("*") if path.is_file())
        assert figure.name == f"{name}.png"
        assert 5_000 < figure.stat().st_size < 80_000
        assert figure.name in capsys.readouterr().out
        return SimpleNamespace(**variables)

    return run


def agrees(estimate, exact):
    return abs(estimate.value - exact) < LIMIT * estimate.stderr + estimate.bias


def share(chance, trials):
    return pytest.approx(chance, abs=LIMIT * np.sqrt(chance * (1 - chance) / trials))


def test_randu_planes(run):
    lesson = run("01_randu_planes")
    assert lesson.planes.tolist() == list(range(-5, 10))
    assert lesson.report.verdict == "fail"
    assert lesson.hits["small ball", "randu"] == 0
    assert abs(lesson.z["eighth of a ball", "randu"]) < LIMIT
    assert all(abs(lesson.z[ball, "pcg64dxsm"]) < LIMIT for ball in lesson.balls)
    # The whole ball's hits follow from the discs that the planes cut from it.
    spacing = 1 / np.sqrt(118)
    distances = (lesson.planes - 2) * spacing
    slices = spacing * np.pi * np.maximum(0.25 - distances**2, 0).sum()
    assert lesson.hits["whole ball", "randu"] / lesson.n == share(slices, lesson.n)
    assert lesson.z["whole ball", "randu"] > 3


def test_low_bits(run):
    lesson = run("02_low_bits")
    assert lesson.periods == [2 ** (bit + 1) for bit in range(12)]
    remainder, scaled = lesson.doubles.values()
    assert remainder == 0
    assert scaled == share(1 / 6, len(lesson.words) / 2)
    stuck = lesson.errors["period 1,024"][lesson.sizes >= 512]
    assert stuck == pytest.approx(stuck[0])
    assert lesson.errors["PCG64DXSM"][-1] < stuck[0] / 2
    short, sound = lesson.longest.values()
    assert not agrees(short, np.pi)
    assert "period" in short.warnings[0]
    assert agrees(sound, np.pi)


def test_twister_linearity(run):
    lesson = run("03_twister_linearity")
    assert lesson.complexity["mt19937"][-1] == 19937 + 1
    assert lesson.right["mt19937"].all()
    assert abs(lesson.complexity["pcg64dxsm"][-1] - lesson.watched / 2) < 10  # but for 4^-9
    assert lesson.right["pcg64dxsm"].mean() == share(0.5, lesson.called)
    assert lesson.report.verdict == "fail"
    assert agrees(lesson.estimate, 1 / 8)


def test_parallel_streams(run):
    lesson = run("04_parallel_streams")
    assert np.ptp(lesson.java) < 0.05
    assert np.ptp(lesson.hashed) > 0.95
    naive, *sound = lesson.setups
    spread = LIMIT * np.sqrt(2 / lesson.jobs)
    assert lesson.inflation[naive] == pytest.approx(lesson.predicted, rel=spread)
    assert lesson.coverage[naive] < 0.85
    assert lesson.verdicts[naive] == "fail"
    for label in sound:
        assert lesson.inflation[label] == pytest.approx(1, rel=spread)
        assert lesson.coverage[label] == share(0.95, lesson.jobs)
        assert lesson.verdicts[label] != "fail"


def test_ising(run):
    lesson = run("05_ising")
    assert lesson.z["r250"] < -LIMIT
    assert abs(lesson.z["pcg64dxsm"]) < LIMIT
    # Products that share a value are correlated; their mean has a standard error of 0.0007.
    assert lesson.lags[lesson.lowest] == 103
    assert lesson.products["r250"].min() == pytest.approx(3 / 28, abs=0.004)
    assert lesson.products["pcg64dxsm"] == pytest.approx(1 / 8, abs=0.004)
    assert lesson.report.verdict == "fail"


def test_confidence_intervals(run):
    lesson = run("06_confidence_intervals")
    assert lesson.running[:, -1] == pytest.approx(1, abs=LIMIT * np.sqrt(0.8 / lesson.counts[-1]))
    assert lesson.missed.sum() <= 17
    smooth, peak, infinite = lesson.coverage.values()
    assert smooth[-1] == share(0.95, lesson.repeats)
    assert peak[0] < 0.3
    assert peak[-1] > 0.9
    assert infinite.max() < 0.75
    assert "infinite variance" in lesson.singular.warnings[0]
    assert agrees(lesson.substituted, 1)
    assert not lesson.substituted.warnings


def test_simpson(run):
    lesson = run("07_simpson")
    assert lesson.simpson(12, 3) == pytest.approx((np.pi / 3) ** 12)
    for _, errors in lesson.curves[2], lesson.curves[4]:  # each step is half the last
        assert errors[:-1] / errors[1:] == pytest.approx(2**4, rel=0.07)
    assert lesson.crossover == 7
    assert np.array_equal(lesson.stderrs < lesson.grid_errors, lesson.dims >= 7)
    for dim, estimate in zip(lesson.dims, lesson.estimates, strict=True):
        assert agrees(estimate, 1)
        variance = (np.pi**2 / 8) ** dim - 1
        assert estimate.stderr == pytest.approx(np.sqrt(variance / estimate.n), rel=0.2)


def exact_gains(f):
    def integral(g, low=0, high=1):
        return quad(g, low, high)[0]

    mean = 2 / np.pi
    variance = 1 / 2 - mean**2
    with_control = integral(lambda x: f(x) * (1 - x**2)) - mean * 2 / 3
    stratum_means = np.array([8 * integral(f, j / 8, (j + 1) / 8) for j in range(8)])
    return {
        "antithetic": variance / (variance + integral(lambda x: f(x) * f(1 - x)) - mean**2),
        "control": variance / (variance - with_control**2 / (4 / 45)),
        "importance": variance / (integral(lambda x: f(x) ** 2 / (2 - 2 * x)) - mean**2),
        "stratified": variance / (variance - stratum_means.var()),
    }


def test_variance_reduction(run):
    lesson = run("08_variance_reduction")
    assert all(agrees(estimate, 2 / np.pi) for estimate in lesson.estimates.values())
    shapes = {"falling": lambda x: np.cos(np.pi * x / 2), "hump": lambda x: np.sin(np.pi * x)}
    for shape, f in shapes.items():
        for name, gain in exact_gains(f).items():
            assert lesson.gains[shape, name] == pytest.approx(gain, rel=0.04)
    losses = [key for key, gain in lesson.gains.items() if gain < 1]
    assert losses == [("hump", "antithetic"), ("hump", "importance")]


def test_light_tails(run):
    lesson = run("09_light_tails")
    assert lesson.median["normal"] == pytest.approx(lesson.within_reach, abs=0.08)
    assert lesson.covered["normal"] < 0.6 * lesson.repeats
    assert lesson.warned["normal"] > 0.8 * lesson.repeats
    assert all(agrees(estimate, 1) for estimate in lesson.runs["wide Cauchy"])
    assert lesson.warned["wide Cauchy"] == 0


def test_strata(run):
    lesson = run("10_strata")
    wrong = np.mean(np.diff(lesson.edges**5) / np.diff(lesson.edges))
    assert wrong > 1.5
    for name, limit in ("averaged", wrong), ("by volume", 1):
        value, stderr = lesson.results[name][-1]
        assert abs(value - limit) < LIMIT * stderr < 0.01
    assert agrees(lesson.estimate, 1)


def test_buffon(run):
    lesson = run("11_buffon")
    assert all(abs(value - np.pi) < LIMIT * stderr for value, stderr in lesson.weighted)
    assert all(np.pi - value > LIMIT * stderr for value, stderr in lesson.counted[1:])
    value, stderr = lesson.counted[-1]  # with the density 2t, the chance is 8 / pi^2
    assert abs(value - np.pi**2 / 4) < LIMIT * stderr
    chance, sine_integral = 2 / np.pi, special.sici(np.pi / 2)[0]
    loss = chance * (1 - chance) / (sine_integral / 2 - chance**2)
    assert lesson.exact_gain(1) == pytest.approx(loss)
    assert loss < 1
    # Stronger skews have no fourth moment, so their sample variance has no such error bar.
    for skew, gain in zip(lesson.skews[1:5], lesson.gains[1:5], strict=True):
        assert 1 < gain == pytest.approx(lesson.exact_gain(skew), rel=0.03)


def test_oscillation(run):
    lesson = run("12_oscillation")
    for k, estimates in zip(lesson.wavenumbers, lesson.runs, strict=True):
        exact, _ = quad(lambda x: np.exp(-x), 0, 1, weight="sin", wvar=k)
        assert all(agrees(estimate, exact) for estimate in estimates.values())
    plain, antithetic, stratified, by_parts = lesson.relative.values()
    assert plain[1:] / plain[:-1] == pytest.approx(3, rel=0.06)
    assert all(antithetic > 1.3 * plain)
    assert stratified[0] < plain[0] / 10
    assert stratified[-1] == pytest.approx(plain[-1], rel=0.03)
    assert by_parts == pytest.approx(by_parts[-1], rel=0.03)


def test_time_step(run):
    lesson = run("13_time_step")
    for steps, (mean, stderr) in lesson.finals.items():
        assert abs(mean - (1 + 1 / steps) ** steps) < LIMIT * stderr < np.e - mean
    assert lesson.errors[4][-3:] == pytest.approx(np.e - 1.25**4, rel=0.1)
    assert all(agrees(estimate, np.e) for estimate in lesson.estimates)
    assert lesson.multilevel_costs[-1] < lesson.single_costs[-1] / 5


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_is_whole_and_documented(path):
    text = path.read_text()
    assert text.startswith("# %% [markdown]\n")
    assert re.search(r"\*\*Question.*## Experiment.*## Remedy.*## Exercise", text, re.DOTALL)
    assert f"test_{path.stem[3:]}" in globals()
    page = (ROOT / "docs" / "lessons.md").read_text()
    for link in f"../examples/{path.name}", f"images/lessons/{path.stem}.png":
        assert f"({link})" in page
        assert (ROOT / "docs" / link).is_file()


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_uses_only_public_names(path):
    modules = {"prng": "prng", "stattests": "stattests", "mcint": "mcint"}
    modules["ising"] = "mcint.problems.ising"
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
            assert node.attr in importlib.import_module(modules[node.value.id]).__all__
