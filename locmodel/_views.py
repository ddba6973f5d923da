"""`plot_map` and `explore`. Matplotlib and the widgets are imported when one is called."""

from typing import TYPE_CHECKING, Any

from .region import Region
from .solution import Solution
from .tokyo import load_tokyo

if TYPE_CHECKING:
    from .plots.canvas import Page
    from .scenarios import Scenario
    from .widgets.panel import Panel


def plot_map(solution: Solution, ax: Any = None, title: str | None = None) -> "Page":
    """Draw a plan's territories and centers.

    Parameters
    ----------
    solution : Solution
        A plan for a region that has coordinates.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    title : str, optional
        In place of the default title.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and `savefig` writes it to a file.

    Examples
    --------
    >>> import locmodel as lm
    >>> plan = lm.evaluate(lm.cost_problem(lm.load_tokyo("all")), ["Koto", "Hachioji"])
    >>> lm.plot_map(plan, title="Two centers").savefig("two_centers.png")
    """
    from .plots import maps

    return maps.plot_map(solution, ax, title)


def explore(region: Region | None = None, scenario: "Scenario | None" = None) -> "Panel":
    """The what-if panel, for a notebook: move a control, and see the plan change on the map.

    Parameters
    ----------
    region : Region, optional
        The default is `load_tokyo()`, the blind fit. The figures use `load_tokyo("all")`.
    scenario : Scenario, optional
        The settings to start from, which are also the baseline. The default is the paper's case:
        four centers, at least cost. If that number has no plan, the nearest that has one is taken.

    Returns
    -------
    Panel
        A widget. Its `scenario` and `plan` are those on the screen, `wait()` waits for the solver,
        `pin()` keeps the plan for comparison, and `reset()` goes back to the baseline.

    Examples
    --------
    >>> import locmodel as lm
    >>> panel = lm.explore(lm.load_tokyo("all"), lm.Scenario(centers=2))
    >>> _ = panel.wait()
    >>> len(panel.plan.sites)
    2
    """
    from .widgets.panel import Panel

    return Panel(load_tokyo() if region is None else region, scenario)
