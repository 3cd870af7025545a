"""A study as a web page."""

from itertools import cycle

import numpy as np
from matplotlib.ticker import NullLocator

from mcint.study import wording
from mcint.study.results import Heading, Study
from stattests.report.page import FAINT, MUTED, PALETTE, Picture, embed, new_axes, render

MARKERS = "os^Dv<>PX"


def page(study: Study, *, fragment: bool = False) -> str:
    generators = wording.by_generator(study)
    biased = [name for name, cells in generators.items() if wording.causes(cells)]
    styles = dict(zip(biased, zip(cycle(PALETTE), cycle(MARKERS)), strict=False))
    return render(
        "study.html",
        package="mcint.study",
        fragment=fragment,
        study=study,
        words=wording,
        generators=generators,
        any_biased=bool(biased),
        curves=[_curves(study, problem, styles) for problem in study.problems],
    )


def _curves(study: Study, problem: Heading, styles: dict[str, tuple[str, str]]) -> Picture:
    figure, axes = new_axes()
    cells = wording.cells_of(study, problem)
    handles, labels = [], []
    for cell in cells:
        samples, errors = np.transpose(cell.convergence)
        errors[errors == 0] = np.nan  # a logarithmic axis has no place for it
        if cell.verdict == "biased":
            colour, marker = styles[cell.generator]
            handles += axes.plot(samples, errors, color=colour, marker=marker, ms=4, zorder=3)
            labels.append(cell.generator.replace("$", r"\$"))
        else:
            axes.plot(samples, errors, color=FAINT, linewidth=1.2)
    spread = float(np.median([cell.stderr * cell.n**0.5 for cell in cells]))  # of one sample
    if spread:
        ends = np.array([cells[0].convergence[0][0], max(cell.n for cell in cells)])
        handles += axes.plot(ends, spread / np.sqrt(ends), "--", color=MUTED)
        labels.append("sound")
        axes.set(xscale="log", yscale="log")
        # The last error of a curve is a single draw, and may be near 0 by luck.
        axes.set_ylim(bottom=spread / np.sqrt(ends[1]) / 4)
        axes.xaxis.set_minor_locator(NullLocator())
        figure.legend(
            handles, labels, loc="outside upper center", ncols=3, fontsize=9, frameon=False
        )
    axes.set(xlabel="samples", ylabel="root-mean-square error")
    return embed(figure, problem.name, problem.description)
