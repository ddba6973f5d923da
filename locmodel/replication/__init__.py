"""The paper's study: its claims and figures, our fits, and the saved results of long searches.

`claims`, `verdicts`, `figures`, `appendix_b` and `diagrams` work on any region, and `any_region`
runs them on a user's. `searches` is the paper's protocol, `variation` its settings, and `store`
saves its results. The rest is about our Tokyos, and `study` runs the protocol on them.
`calibrate` is the blind fit and `fit_all` the fit to all claims; both try demands
with `trials`, within the bounds of `plausible`. Each other file is one check.
"""

from .ambiguities import saved_effects
from .any_region import RegionStudy
from .appendix_b import best_after, figure_9, plot_table_2, table_2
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
from .convergence import WITHIN, saved_runs
from .diagrams import FLOW, flowchart, search_diagram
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
from .near_ties import TIE, near_optimal, saved_ties
from .plausible import BOUNDS, FREEDOMS
from .pooled import saved_pooled
from .provenance import inputs
from .robustness import saved_draws
from .study import Study
from .verdicts import claims_table, early_ranges

__all__ = [
    "BOUNDS",
    "CLAIMS",
    "FLOW",
    "FREEDOMS",
    "SIZES",
    "TABLE_2",
    "TIE",
    "WITHIN",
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
    "flowchart",
    "inputs",
    "least",
    "mapped_size",
    "measure",
    "merit",
    "near_optimal",
    "plot_table_2",
    "rise",
    "rise_to_nine",
    "saved_draws",
    "saved_effects",
    "saved_fit",
    "saved_fit_all",
    "saved_pooled",
    "saved_roads",
    "saved_runs",
    "saved_ties",
    "search_diagram",
    "smallest_share",
    "table_1",
    "table_2",
]
