"""The look of the lessons' figures, and where they are saved. It holds no mathematics."""

import os
import tempfile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

# Red marks the pitfall and blue the remedy. All stay distinct under common colour blindness.
RED, BLUE, AMBER, GREEN, GREY = "#c0362c", "#1f5fa8", "#d98a00", "#00876c", "#5b6776"
THEORY: dict[str, Any] = {"color": "#1d2733", "linestyle": "--", "linewidth": 1}


def panels(count: int) -> tuple[Figure, Any]:
    """A figure with `count` axes side by side."""
    plt.rcParams.update(
        {
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 11,
            "axes.titley": 1.01,
            "legend.fontsize": 9,
            "legend.frameon": False,
            "lines.markersize": 4.5,
        }
    )
    # Fixed margins line the lessons up, and draw faster than an automatic layout.
    margins = {"left": 0.08, "right": 0.975, "bottom": 0.135, "top": 0.91, "wspace": 0.11 * count}
    return plt.subplots(1, count, figsize=(10, 3.8), dpi=110, gridspec_kw=margins)


def show(figure: Figure, name: str) -> None:
    """Saves the figure, and shows it in a notebook or where there is a screen.

    It goes to the folder that LESSON_FIGURES names, or else to a new temporary one.
    """
    folder = Path(os.environ.get("LESSON_FIGURES") or tempfile.mkdtemp(prefix="prnglab-"))
    folder.mkdir(parents=True, exist_ok=True)
    for axes in figure.axes:
        axes.minorticks_off()
    screen = figure.canvas
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    figure.set_canvas(screen)
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    path = folder / f"{name}.png"
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(path)  # a palette keeps it small
    print(f"The figure is saved as {path}")
    if plt.get_backend().lower() != "agg":
        plt.show()
    plt.close(figure)
