"""A figure or a table as files."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..files.disk import write_file
from ..files.export import to_csv


def save_result(folder: Path, name: str, table: pd.DataFrame, figure: Any = None) -> Any:
    """Write NAME.csv and, for a figure, NAME.png and NAME.pdf. Returns the figure."""
    write_file(folder / f"{name}.csv", to_csv(table))
    if figure is not None:
        png, pdf, picture = folder / f"{name}.png", folder / f"{name}.pdf", figure.render("png")
        # A PDF's bytes can differ between runs that draw the same picture, so the PNG decides.
        if not (pdf.exists() and png.exists() and png.read_bytes() == picture):
            write_file(pdf, figure.render("pdf"))
            write_file(png, picture)
    return figure
