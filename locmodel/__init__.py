"""How many distribution centers, and where? The names in `__all__` are the public interface."""

from typing import TYPE_CHECKING, Any

from .curves import sweep
from .equations import expand
from .multistart import rmln
from .parameters import Parameters
from .problem import Problem, carbon_problem, co2_problem, cost_problem
from .reader import read_region
from .region import Region
from .rmln_plain import replay
from .scenario import Scenario
from .sheets import RegionError
from .solution import Solution, evaluate
from .solver import solve
from .tokyo import load_tokyo

if TYPE_CHECKING:
    from .canvas import Page
    from .panel import Panel

__version__ = "0.1.0"
__all__ = [
    "Parameters", "Problem", "Region", "RegionError", "Scenario", "Solution", "carbon_problem",
    "co2_problem", "cost_problem", "evaluate", "expand", "explore", "load_tokyo", "plot_map",
    "read_region", "replay", "rmln", "solve", "sweep",
]  # fmt: skip


# These two import late, so that `import locmodel` loads neither Matplotlib nor Jupyter.
def plot_map(solution: Solution, ax: Any = None, title: str | None = None) -> "Page":
    """Draw a plan's territories and centers, on `ax` or a new figure, and return the figure."""
    from . import maps

    return maps.plot_map(solution, ax, title)


def explore(region: Region | None = None, scenario: Scenario | None = None) -> "Panel":
    """The what-if panel, for a notebook. The region is Tokyo unless given."""
    try:
        from .panel import Panel
    except ModuleNotFoundError as error:
        raise ImportError(f"explore needs {error.name}: install locmodel[notebooks]") from None
    return Panel(load_tokyo() if region is None else region, scenario)
