"""Figure files. matplotlib is optional, so only this module loads it, and only when asked."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.tables import atomic_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
BLUE, ORANGE, GREEN, PURPLE, GREY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#777777"
"""From Okabe and Ito's palette, which colour-blind readers can tell apart."""
STYLES = ((BLUE, "o"), (ORANGE, "s"), (GREEN, "^"), (PURPLE, "D"))
CRITERIA = {"hotelling": "Hotelling-Lawley", "pillai": "Pillai", "wilks": "Wilks", "roy": "Roy"}
"""Their labels, in the order in which they take the colours and markers of `STYLES`."""


@contextmanager
def figure_file(path: Path) -> Iterator[Figure]:
    """A blank figure, which replaces the file when the block ends well.

    Whatever would stop the file from being written is refused on entry, before any long work.
    """
    kind = path.suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise DomainError(f"a plot's file must end in .png, .svg or .pdf; got {shown(str(path))}")
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise DomainError("a plot needs matplotlib, which is not installed: pip install matplotlib") from None
    with atomic_bytes(path) as stream:
        figure = Figure(layout="constrained")
        yield figure
        figure.savefig(stream, format=kind, dpi=100)
