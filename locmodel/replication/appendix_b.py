"""The paper's Appendix B, for an RMLN run on any region: its Table 2 and its Figure 9."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import pandas as pd

from ..checks import counted
from ..plots import PAPER, key, plot_maps
from ..plots.canvas import Page, on
from ..plots.fonts import as_written
from ..solution import Solution
from ..solvers.rmln import from_history
from .claims import TABLE_2

MAPPED_STARTS = (1, 8, 40)  # the paper's Figure 9 shows the best plan after this many starts
RUN_STYLES = [("#222222", "-"), ("#777777", "--"), ("#997700", ":")]


def table_2(run: Solution) -> pd.DataFrame:
    """A row for each start of a run of `rmln` that beat all the starts before it.

    As in the paper, `percent` is that start's cost as a percentage of the run's own best.
    """
    if not run.history:
        raise ValueError("this plan has no history of starts: make it with rmln")
    best = run.history[-1].value
    rows = []
    for start, value, sites in run.history:
        names = "; ".join(map(run.problem.name, sites))
        rows.append((start, _percent(value, best), value, names))
    return pd.DataFrame(rows, columns=["start", "percent", "value", "names"])


def best_after(run: Solution, starts: int) -> Solution:
    """The plan that a run of `rmln` would have returned, had it stopped after this many starts."""
    return from_history(run.problem, [record for record in run.history if record.start <= starts])


def plot_table_2(
    runs: Mapping[str, Sequence[Solution]], starts: int, ax: Any = None, caveat: str = ""
) -> Page:
    """Table 2 as a chart: the paper's run, and a line style for each named group of our runs."""
    figure, ax = on(ax, caveat=caveat)
    for (name, group), (colour, dashes) in zip(runs.items(), RUN_STYLES, strict=False):
        for number, run in enumerate(group):
            table = table_2(run)
            x, y = [*table["start"], starts], [*table["percent"], 100]
            label = name if number == 0 else None  # one entry in the key for each group
            ax.step(x, y, dashes, where="post", color=colour, lw=1, label=label)
    ax.plot(list(TABLE_2), list(TABLE_2.values()), label="The paper's run", **PAPER)
    ax.set(xscale="log", xlabel="Starts", ylabel="Least cost so far (% of the run's best)")
    key(ax, 2)
    return figure


def figure_9(runs: Mapping[str, Solution], starts: int) -> tuple[pd.DataFrame, Page | None]:
    """The best plan after 1, 8 and 40 starts: a table of each zone's center, and the maps.

    `runs` gives a name and a run of `rmln` for each column of maps, and `starts` is the number of
    starts that each run had. Every cost is a percentage of the first run's best. A region with
    no coordinates gets the table, and None for the maps.
    """
    first_name, first = next(iter(runs.items()))
    counts = sorted({min(count, starts) for count in MAPPED_STARTS})
    plans = {
        (name, count): best_after(run, count) for name, run in runs.items() for count in counts
    }
    percents = {key: _percent(plan.value, first.value) for key, plan in plans.items()}

    tables = []
    for (name, count), plan in plans.items():
        zones = plan.zones()[["id", "center_id"]]
        tables.append(zones.assign(starts=count, search=name, percent=percents[name, count]))
    table = pd.concat(tables, ignore_index=True)
    if not first.freight.region.located:
        return table, None

    titled: dict[str, Solution] = {}
    for count, name in product(counts, runs):
        letter = chr(ord("a") + len(titled))
        title = f"({letter}) {name}, {counted(count, 'start')}: {percents[name, count]:.2f}%"
        titled[title] = plans[name, count]
    figure = plot_maps(titled, columns=max(2, len(runs)))
    best = f"the best that {first_name} found in {counted(starts, 'start')}"
    title = f"The best plan so far\n100% is {first.value:,.0f} {first.problem.unit}, {best}"
    as_written(figure.suptitle(title, size=10.5, wrap=True))
    return table, figure


def _percent(value: float, best: float) -> float:
    # The best is 0 if every zone with demand has a center of its own, and only distance counts.
    if best == 0:
        return math.inf if value else 100.0
    return 100 * (value / best)
