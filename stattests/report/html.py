"""Reports as self-contained pages."""

import prng
from stattests.lattice.spectrum import Spectrum, spectral
from stattests.report import charts, views
from stattests.report.page import Picture, render
from stattests.results import Overview, Report


def _spectra(*reports: Report) -> dict[str, Spectrum]:
    """The spectral test of each source that is a built-in LCG."""
    names = [each.source["name"] for each in reports if each.source.get("kind") == "generator"]
    classes = [prng.get(name) for name in names if name in prng.names()]
    return {cls.name: spectral(cls) for cls in classes if issubclass(cls, prng.LCG)}


def report(report: Report, fragment: bool = False) -> str:
    """The first two pictures stand above the findings, so the most telling come first."""
    drawings = (
        *(charts.heat_map, views.planes, charts.evidence),
        *(views.pairs, views.triples, views.bits, charts.correlogram),
    )
    pictures = [picture for draw in drawings if (picture := draw(report))]
    if spectra := _spectra(report):
        pictures.append(charts.merits(spectra))
    return render("report.html", report=report, pictures=pictures, fragment=fragment)


def overview(overview: Overview) -> str:
    pictures = []
    randu = [each for each in overview.reports if each.source["name"] == prng.RANDU.name]
    if randu and (planes := views.planes(randu[0])):
        pictures.append(Picture("RANDU's planes, edge-on", planes.caption, planes.uri))
    if spectra := _spectra(*overview.reports):
        pictures.append(charts.merits(spectra))
    return render("overview.html", overview=overview, pictures=pictures)


def spectrum(spectrum: Spectrum, fragment: bool = False) -> str:
    picture = charts.merits({"": spectrum})
    return render("spectral.html", spectrum=spectrum, picture=picture, fragment=fragment)


def search(found: list[Spectrum], command: str) -> str:
    picture = charts.merits({f"rank {rank}": each for rank, each in enumerate(found[:3], 1)})
    return render("search.html", found=found, picture=picture, command=command)
