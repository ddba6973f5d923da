"""Our reconstruction of the paper's region, whose survey data is not available.

`municipalities` builds the 283 zones from open data, and `demand` models the freight that they
receive. `build` puts the two together and loads the result. `roads` adds distances by road, and
`borders` the lines on the maps. docs/replication.md says what is sourced, assumed and fitted.
"""

from ..moved import adapted
from .build import as_demand, fitted_demand, load_tokyo, read_tokyo, rebuild_tokyo
from .demand import COMMODITIES, SUPPLIES, TOTAL_DEMAND_T, Demand
from .municipalities import verify

__all__ = [
    "COMMODITIES",
    "SUPPLIES",
    "TOTAL_DEMAND_T",
    "Demand",
    "as_demand",
    "fitted_demand",
    "load_tokyo",
    "read_tokyo",
    "rebuild_tokyo",
    "verify",
]

__getattr__ = adapted(__name__, "build_tokyo")
