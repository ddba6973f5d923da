"""The paper's claims, our fits, and the saved results of long searches."""

from .appendix_b import best_after, figure_9, table_2
from .claims import CLAIMS, SIZES, TABLE_2, Curves, least, measure, rise, rise_to_nine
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
    "figure_9",
    "least",
    "measure",
    "rise",
    "rise_to_nine",
    "table_2",
]
