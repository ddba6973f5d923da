"""The paper's claims, our fits, and the saved results of long searches."""

from .appendix_b import best_after, figure_9, table_2
from .claims import CLAIMS, SIZES, TABLE_2, Curves, least, measure, rise, rise_to_nine
from .figures import (
    figure_3,
    figure_4,
    figure_5,
    figure_6,
    figure_7,
    figure_8,
    figure_10,
    mapped_size,
    table_1,
)
from .study import Study
from .verdicts import claims_table

__all__ = [
    "CLAIMS",
    "SIZES",
    "TABLE_2",
    "Curves",
    "Study",
    "best_after",
    "claims_table",
    "figure_3",
    "figure_4",
    "figure_5",
    "figure_6",
    "figure_7",
    "figure_8",
    "figure_9",
    "figure_10",
    "least",
    "mapped_size",
    "measure",
    "rise",
    "rise_to_nine",
    "table_1",
    "table_2",
]
