"""The paper's claims, our fits, and the saved results of long searches."""

from .ambiguities import saved_effects
from .any_region import RegionStudy
from .appendix_b import best_after, figure_9, table_2
from .by_road import saved_roads
from .calibrate import saved_fit
from .claims import (
    CLAIMS,
    SIZES,
    TABLE_2,
    Curves,
    least,
    measure,
    rise,
    rise_to_nine,
    smallest_share,
)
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
from .fit_all import merit, saved_fit_all
from .near_ties import near_optimal, saved_ties
from .plausible import BOUNDS, FREEDOMS
from .robustness import saved_draws
from .study import Study
from .verdicts import claims_table, early_ranges

__all__ = [
    "BOUNDS",
    "CLAIMS",
    "FREEDOMS",
    "SIZES",
    "TABLE_2",
    "Curves",
    "RegionStudy",
    "Study",
    "best_after",
    "claims_table",
    "early_ranges",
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
    "merit",
    "near_optimal",
    "rise",
    "rise_to_nine",
    "saved_draws",
    "saved_effects",
    "saved_fit",
    "saved_fit_all",
    "saved_roads",
    "saved_ties",
    "smallest_share",
    "table_1",
    "table_2",
]
