"""A figure or a table as files."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..files.disk import write_ours
from ..files.export import to_csv


def save_result(root: Path, name: str, table: pd.DataFrame, figure: Any, encoding: str) -> Any:
    """Write figures/NAME.csv and, for a figure, NAME.png and NAME.pdf. Returns the figure."""
    csv, png, pdf = (root / "figures" / f"{name}.{kind}" for kind in ("csv", "png", "pdf"))
    write_ours(root, csv, to_csv(table).encode(encoding))
    if figure is not None:
        picture = figure.render("png")
        # A PDF's bytes can differ between runs that draw the same picture, so the PNG decides.
        if not (pdf.exists() and png.exists() and png.read_bytes() == picture):
            write_ours(root, pdf, figure.render("pdf"))
        write_ours(root, png, picture)
    return figure
