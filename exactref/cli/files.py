"""The file of rows and the plot that a study may write beside its table."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

from exactref.certified.errors import DomainError
from exactref.cli.options import option
from exactref.reference.figures import figure_file
from exactref.tables import RowWriter, table_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Out = Annotated[Path | None, option("FILE", "Write every row: .csv, .tsv, .json or .xlsx.")]
Plot = Annotated[Path | None, option("FILE", "Draw a .png, .svg or .pdf; needs matplotlib.")]


class Files(NamedTuple):
    """The open table of --out and the figure of --plot; None for one that was not asked for."""

    csv: RowWriter | None
    figure: Figure | None


@contextmanager
def study_files(out: Path | None, plot: Path | None) -> Iterator[Files]:
    """Open both before the work, so that a bad name costs no time. They are replaced when it ends well."""
    if out and plot and os.path.realpath(out) == os.path.realpath(plot):
        raise DomainError("--out and --plot must be different files")
    with ExitStack() as stack:
        figure = stack.enter_context(figure_file(plot)) if plot else None
        yield Files(stack.enter_context(table_file(out)) if out else None, figure)
