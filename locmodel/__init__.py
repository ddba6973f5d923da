"""How many distribution centers, and where? The names in `__all__` are the public interface.

The files beside this one are the model. Read them in this order: parameters, region, table_rules,
freight, problem, models, parameter_warnings, solution, equations. With tokyo/ and solvers/rmln/
they are the paper's study, and they load nothing else. Each name is imported on first use, from
where __init__.pyi says.
"""

import lazy_loader as _lazy

from . import moved as moved

__version__ = "0.5.0"
__all__ = [
    "Parameters", "Problem", "Region", "RegionError", "Scenario", "Solution", "carbon_problem",
    "co2_problem", "cost_problem", "distance_problem", "evaluate", "expand", "explore",
    "load_tokyo", "plot_map", "read_instance", "read_region", "replay", "rmln", "solve",
    "solve_pooled", "sweep",
]  # fmt: skip
__getattr__, _, _names = _lazy.attach_stub(__name__, __file__)


def __dir__() -> list[str]:
    return sorted({*globals(), *_names} - {"_"})
