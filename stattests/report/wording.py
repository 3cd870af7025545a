"""Numbers and verdicts in words, the same in the terminal and on a page."""

from collections.abc import Sequence
from functools import cache
from importlib import metadata
from math import floor, log, sqrt

from stattests.results import Report, Result

SMALL_SAMPLE = 2**20  # bytes
ADVICE = "For simulation, use PCG64DXSM or Philox instead."
STREAM_ADVICE = "For parallel work, use prng.streams with spawn, on PCG64DXSM or Philox."
GROUPS = {
    "serious": "Defects that bias ordinary simulations",
    "subtle": "Structure that few simulations will meet",
    "suspect": "Suspect: unusual, though chance can explain it",
}
_STOPS = {
    "end": "the whole input",
    "limit": "the limit set by --max-bytes",
    "failure": "up to the first failure",
    "interrupt": "interrupted",
}


@cache
def version() -> str:
    try:
        return metadata.version("prnglab")
    except metadata.PackageNotFoundError:
        return "unknown"


def size(count: float) -> str:
    units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"]
    while count >= 1024 and len(units) > 1:
        count /= 1024
        del units[0]
    return f"{count:.{3 if count < 999 else 4}g} {units[0]}"


def short_size(count: float) -> str:
    """At most four characters, for a table's cell."""
    amount, unit = size(count).split()
    return f"{min(round(float(amount)), 999)}{unit[0]}"


def integer(value: int) -> str:
    """Moduli and periods read best beside a power of two."""
    exponent = (value + value // 2).bit_length() - 1
    offset = value - 2**exponent
    if exponent < 16 or abs(offset) > 999:
        return str(value)
    return f"2^{exponent}{offset:+}" if offset else f"2^{exponent}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def p_value(log10_p: float | None) -> str:
    """A p-value is an upper bound, so a large one says only that there is no evidence."""
    if log10_p is None:
        return ""
    if log10_p > -1:
        return "> 0.1"
    if log10_p > -3:
        return f"{10**log10_p:.2g}"
    if log10_p < -99:
        return f"1e{log10_p:.0f}"
    exponent = floor(log10_p - log(0.95, 10))
    return f"{max(1, round(10 ** (log10_p - exponent)))}e{exponent}"


def evidence(result: Result) -> str:
    when = "fails from" if result.verdict == "fail" else "after"
    return f"{when} {size(result.bytes)}, p = {p_value(result.log10_p)}"


def vector(coefficients: Sequence[int]) -> str:
    return f"({', '.join(map(str, coefficients))})"


def group(outcome: Result | Report) -> str:
    """A verdict, with a failure divided into "serious" and "subtle"."""
    if outcome.verdict != "fail":
        return outcome.verdict
    if isinstance(outcome, Result):
        return outcome.severity or "serious"
    return "serious" if "serious" in map(group, outcome.results) else "subtle"


def findings(report: Report) -> dict[str, list[Result]]:
    """What did not pass, by group; in each, what showed soonest comes first."""
    ordered = sorted(report.results, key=lambda result: (result.bytes, result.log10_p or 0))
    groups = {name: [result for result in ordered if group(result) == name] for name in GROUPS}
    return {name: results for name, results in groups.items() if results}


def headline(report: Report) -> str:
    """What follows the source's name."""
    verdicts = [result.verdict for result in report.results]
    ran = count(len(verdicts) - verdicts.count("skipped"), "test")
    words = {
        "fail": f"fails {verdicts.count('fail')} of {ran}",
        "suspect": f"fails no test, but is suspect in {verdicts.count('suspect')} of {ran}",
        "pass": f"passes {ran}",
        "inconclusive": "gives too little data for any test",
    }[report.verdict]
    stop = ", when interrupted" if report.stopped == "interrupt" else ""
    return f"{words} in {size(report.bytes)}{stop}."


def meaning(report: Report) -> str:
    """What the verdict means for the user, and what to do."""
    advice = STREAM_ADVICE if report.source.get("streams") else ADVICE
    if report.verdict == "pass":
        return _reach(report)
    return {
        "serious": f"It has defects that bias ordinary simulations. {advice}",
        "subtle": f"It is not random, but few simulations will meet its structure. {advice}",
        "suspect": "Test more data or another seed: a real defect grows, and chance fades.",
        "inconclusive": "This is not a pass. Each test below says how much it needs.",
    }[group(report)]


def _reach(report: Report) -> str:
    if report.bytes >= SMALL_SAMPLE:
        return "No defect was found. A longer run, or another test, may still find one."
    values = _values(report)
    # A proportion of n values has standard error 0.5 / sqrt(n), and fails at about z of them.
    z = sqrt(2 * log(len(report.results) / report.alpha))
    share = min(1, 0.5 + 0.5 * z / sqrt(max(values, 1)))
    return (
        f"A pass on so small a sample shows little: in {count(values, 'value')}, even a coin "
        f"that gave {share:.1%} heads could go unnoticed."
    )


def _values(report: Report) -> int:
    return int(report.bytes // report.source["value_bytes"])


def facts(report: Report) -> list[tuple[str, str]]:
    source = report.source
    seed = [("Seed", str(source["seed"]))] if source.get("seed") is not None else []
    length = f"{size(report.bytes)}, {count(_values(report), 'value')} ({_STOPS[report.stopped]})"
    return [
        ("Source", source["name"]),
        ("Read as", source["reading"]),
        *seed,
        ("Length", length),
        ("Alpha", f"{report.alpha:g}: at most this share of runs on sound data fail"),
    ]
