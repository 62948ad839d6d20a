"""One look for every figure, and one way to save it."""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cuffware.figures import FIGURE_SUFFIXES
from cuffware.files import check_writable, write_atomically

# From Okabe and Ito's palette, which people with colour blindness can tell apart.
BLUE, RED, GREEN, AMBER, GREY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#666666"


def label(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)


def save(figure: Figure, path: str | Path) -> None:
    check_writable(path, FIGURE_SUFFIXES)
    content = io.BytesIO()
    figure.savefig(content, format=Path(path).suffix[1:].lower(), dpi=110)
    write_atomically(path, content.getvalue())
