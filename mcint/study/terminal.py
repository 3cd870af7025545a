"""A study as text: a table for each problem, then the causes."""

import io

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from mcint.study import wording
from mcint.study.results import Heading, Study

STYLES = {"ok": "", "narrow": "yellow", "biased": "bold red"}


def text(study: Study, *, colour: bool = False) -> str:
    """Names are wrapped in `Text` throughout, so that none is read as markup."""
    buffer = io.StringIO()
    console = Console(
        file=buffer, width=80, force_jupyter=False, color_system="standard" if colour else None
    )
    for problem in study.problems:
        console.print(Text.assemble((problem.name, "bold"), "  ", problem.description))
        console.print(Text(wording.target(study, problem)))
        console.print(_table(study, problem))
        for note in wording.notes(study, problem):
            console.print(Text(note))
        console.print()
    console.print(Text(wording.legend(study), "dim"), end="\n\n")
    for name, cells in wording.by_generator(study).items():
        for (test, finding), problems in wording.causes(cells).items():
            console.print(Text.assemble((name, STYLES["biased"]), f" is biased on {problems}."))
            console.print(
                Padding(Text(f"{test}: {finding}" if test else f"{finding}"), (0, 0, 0, 2))
            )
    if unbiased := wording.unbiased(study):
        console.print(Text(unbiased))
    console.print(Text(f"{wording.headline(study)} Seed {study.seed}.", "bold"))
    return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines())


def _table(study: Study, problem: Heading) -> Table:
    table = Table(box=None, padding=(0, 0, 0, 1), header_style="dim")
    table.add_column("generator", overflow="fold")
    for column in wording.COLUMNS:
        table.add_column(column, justify="right", no_wrap=True)
    table.add_column("verdict", overflow="fold")
    for cell in wording.cells_of(study, problem):
        status = wording.status(cell)
        verdict = f"{status}: {cell.test}" if cell.test else status
        table.add_row(Text(cell.generator), *wording.numbers(cell), verdict, style=STYLES[status])
    return table
