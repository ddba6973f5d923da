"""The paper's claims, our fits, and the saved results of long searches."""

from .claims import CLAIMS, SIZES, TABLE_2, Curves, least, measure, rise, rise_to_nine
from .study import Study

__all__ = [
    "CLAIMS",
    "SIZES",
    "TABLE_2",
    "Curves",
    "Study",
    "least",
    "measure",
    "rise",
    "rise_to_nine",
]
