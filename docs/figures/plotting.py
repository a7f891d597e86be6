"""What the pictures share: their runs, their style and their format."""
import functools
import io
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.pyplot as plt
from PIL import Image  # type: ignore[import]

import runnel

matplotlib.use("Agg")
# Okabe and Ito's colours, as in the report.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"]
plt.rcParams.update({"axes.prop_cycle": matplotlib.cycler(color=COLOURS), "legend.frameon": False,
                     "figure.constrained_layout.use": True, "figure.dpi": 100, "font.size": 10,
                     "axes.titlesize": 10, "axes.spines.top": False, "axes.spines.right": False})
EXACT = {"color": "black", "linewidth": 0.8}


@functools.cache
def solved(name: str, *changes: tuple[str, Any]) -> runnel.Result:
    """A shipped case is run once for all the pictures that show it."""
    return runnel.run(runnel.example(name), set=dict(changes))


def panels(height: float, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Any, Any]:
    """A figure as wide as a page's text, and its axes."""
    figure, axes = plt.subplots(rows, columns, figsize=(8.4, height), **options)
    return figure, axes


def show_field(ax: Any, fields: runnel.Fields, name: str, label: str, **options: Any) -> None:
    """Draws a field, with a colour bar that has the height of the picture."""
    fields.plot(name, ax=ax, colorbar=False, **options)
    colours = next(drawn for drawn in ax.collections if drawn.get_array() is not None)
    ax.figure.colorbar(colours, cax=ax.inset_axes([1.02, 0, 0.025, 1]), label=label)


def save(figure: Any, file: Path) -> None:
    """Writes a PNG file with a palette, which is about a third of the size of a full one."""
    full = io.BytesIO()
    figure.savefig(full, format="png")
    plt.close(figure)
    picture = Image.open(full).convert("RGB")
    picture.quantize(128, Image.Quantize.MAXCOVERAGE, 2).save(file, optimize=True)
