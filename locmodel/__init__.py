"""How many distribution centers, and where? The names in `__all__` are the public interface.

The files beside this one are the model. Read them in this order: parameters, region, freight,
problem, models, solution, equations. Every other concern has a folder.
"""

from typing import TYPE_CHECKING, Any

from . import moved as moved
from .equations import expand
from .equations import pooled as pooled
from .files import RegionError, read_region
from .freight import Freight as Freight
from .models import MODELS as MODELS
from .models import carbon_problem, co2_problem, cost_problem, distance_problem
from .parameters import LAND_CURVES as LAND_CURVES
from .parameters import Parameters
from .problem import Problem
from .region import Region
from .scenarios import Scenario
from .solution import Solution, evaluate
from .solvers.exact import solve
from .solvers.pooled import solve_pooled
from .solvers.rmln import replay, rmln
from .solvers.sizes import sweep
from .tokyo import load_tokyo

if TYPE_CHECKING:
    from .plots.canvas import Page
    from .widgets.panel import Panel

__version__ = "0.2.0"
__all__ = [
    "Parameters", "Problem", "Region", "RegionError", "Scenario", "Solution", "carbon_problem",
    "co2_problem", "cost_problem", "distance_problem", "evaluate", "expand", "explore",
    "load_tokyo", "plot_map", "read_region", "replay", "rmln", "solve", "solve_pooled", "sweep",
]  # fmt: skip


# These two import late, so that `import locmodel` loads neither Matplotlib nor Jupyter.
def plot_map(solution: Solution, ax: Any = None, title: str | None = None) -> "Page":
    """Draw a plan's territories and centers, on `ax` or a new figure, and return the figure."""
    from .plots import maps

    return maps.plot_map(solution, ax, title)


def explore(region: Region | None = None, scenario: Scenario | None = None) -> "Panel":
    """The what-if panel, for a notebook. The region is Tokyo unless given."""
    try:
        from .widgets.panel import Panel
    except ModuleNotFoundError as error:
        raise ImportError(f"explore needs {error.name}: install locmodel[notebooks]") from None
    return Panel(load_tokyo() if region is None else region, scenario)
