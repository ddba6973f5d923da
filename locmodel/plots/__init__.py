"""Figures and maps."""

from ..moved import adapted
from .basemap import footnote
from .canvas import COLOURS, footer, page
from .charts import (
    CO2_AXIS,
    MARKERS,
    MODEL_NAMES,
    PAPER,
    by_centers,
    key,
    plot_costs,
    plot_curves,
    plot_frontier,
    plot_sweep,
    yen_axis,
)
from .labels import Labels
from .maps import plot_map, plot_maps, plot_step, plot_zones
from .sensitivity import plot_sensitivity
from .shapes import border_marks, plane

__all__ = [
    "CO2_AXIS",
    "COLOURS",
    "MARKERS",
    "MODEL_NAMES",
    "PAPER",
    "Labels",
    "border_marks",
    "by_centers",
    "footer",
    "footnote",
    "key",
    "page",
    "plane",
    "plot_costs",
    "plot_curves",
    "plot_frontier",
    "plot_map",
    "plot_maps",
    "plot_sensitivity",
    "plot_step",
    "plot_sweep",
    "plot_zones",
    "yen_axis",
]

__getattr__ = adapted(__name__, "plot_convergence")
