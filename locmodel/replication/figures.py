"""The paper's Figures 3 to 8 and 10 and its Table 1, for any region.

Each `figure_N` returns the table behind the figure, and the figure. A map is None where the region
has no coordinates. `plans` holds a plan for each model ("cost" or "co2") and number of centers.
In the charts, the plans of `best_known` are a dashed line, and those of `unchanged` a faint one.
"""

from typing import Any

import pandas as pd

from .. import plots
from ..checks import counted
from ..parameters import Parameters, log_at_land_floor
from ..plots.canvas import PRINT_WIDTH
from ..region import Region
from ..solvers.sizes import tabulate
from ..units import KM_IN
from .claims import CLAIMS, Plans

Result = tuple[pd.DataFrame, Any]
COMPARED_SIZES = (3, 4, 20)  # where the paper gives the ratio of CO2MP to CMP
PAPER_RATIO = "CO₂MP, by the paper's ratio to CMP"
FAINT = {"lw": 3, "alpha": 0.25, "zorder": 1}
MAPPED_SIZES = (2, 4, 6, 8)  # the paper's caption of Figure 10 has 2, 6 and 8; its text 2, 4 and 6


def table_1(region: Region, parameters: Parameters | None = None) -> pd.DataFrame:
    """The inputs that the paper lists in its Table 1, as this region and parameters have them."""
    p, rent = parameters or Parameters(), f"{region.currency}/m²·day"
    rows = [
        ("Site area for each t/day", p.land_area_m2, "m²"),
        ("Floor space for each t/day", p.floor_area_m2, "m²"),
        *_land_curve(region, p, rent),
        ("Floor price", p.floor_price, rent),
        ("Loading rate, transport", 100 * p.transport_loading, "%"),
        ("Loading rate, delivery", 100 * p.delivery_loading, "%"),
        ("Truck capacity, transport", p.transport_capacity_t, "t"),
        ("Truck capacity, delivery", p.delivery_capacity_t, "t"),
        ("CO2, transport", p.transport_co2_g_km, "g/vehicle·km"),
        ("CO2, delivery", p.delivery_co2_g_km, "g/vehicle·km"),
        ("Flows", len(region.flows), ""),
        ("Total demand", region.demand.sum(), "t/day"),
    ]
    return pd.DataFrame(rows, columns=["input", "value", "unit"])


def _land_curve(region: Region, p: Parameters, rent: str) -> list[tuple[str, float, str]]:
    """Table 1's rows for as much of the land price curve as sets the price of any site."""
    if "land_price" in region.zones and region.zones["land_price"][region.candidate].notna().all():
        return []
    rows = [(f"Land price curve: {name}", getattr(p, f"land_{name}"), rent) for name in "abc"]
    if region.center is None:
        return rows[:1]
    log, unit_m = _land_logarithm(region, p)
    name = f"Land price curve: unit of distance in its {log} (not in the paper)"
    return [*rows, (name, unit_m, "m")]


def _land_logarithm(region: Region, p: Parameters) -> tuple[str, float]:
    """The logarithm that `Parameters.land_price` takes, and its unit of distance in metres."""
    if region.land_floor_km is not None and p.land_curve is None:
        return "log10", 1000 * region.land_floor_km / 10 ** log_at_land_floor()
    log, unit = (p.land_curve or region.land_curve).split("_")
    return log, 1000 * KM_IN[unit]


def mapped_size(plans: Plans) -> int:
    """Four, which the paper recommends, or else the nearest number of centers that has a plan."""
    return min((u for model, u in plans if model == "cost"), key=lambda u: abs(u - 4))


def _region(plans: Plans) -> Region:
    return next(iter(plans.values())).freight.region


def _table(plans: Plans, objective: str) -> pd.DataFrame:
    """A row for each of one model's plans, indexed by the number of centers."""
    table = tabulate(plans[key] for key in sorted(plans) if key[0] == objective)
    return table.set_index(table["centers"].to_numpy())


def _draw_unchanged(ax: Any, values: pd.Series, colour: str, label: str = "") -> None:
    ax.plot(values, color=plots.COLOURS[colour], label=label or None, **FAINT)


def _show_all_centers(ax: Any, *tables: pd.DataFrame) -> None:
    """Widen the axis, if one of these tables has numbers of centers that the other lacks."""
    plots.by_centers(ax, ax.get_ylabel(), pd.concat(tables)["centers"])


def figure_3(plans: Plans, unchanged: Plans | None = None) -> Result:
    """CMP's cost against the number of centers: its parts, the five cheapest, and the total."""
    region, table = _region(plans), _table(plans, "cost")
    figure, axes = plots.page(2, 2, (PRINT_WIDTH, 7.4), plots.footer(region))
    (parts, spare), (cheapest, total) = axes
    spare.remove()
    parts.set_subplotspec(parts.get_gridspec()[0, :])

    plots.plot_costs(table, parts, currency=region.currency)
    _plot_cheapest(table["total_yen"], cheapest)
    plots.plot_curves({"cost": table}, "total_yen", total, currency=region.currency)
    if unchanged:
        before = _table(unchanged, "cost")
        unit = plots.yen_axis(table["total_yen"])[0]
        for part in "operating", "delivery", "transport":
            _draw_unchanged(parts, before[f"{part}_yen"] / unit, part)
        for ax in parts, total:
            _draw_unchanged(ax, before["total_yen"] / unit, "cost", "Unchanged study")
            _show_all_centers(ax, table, before)
        parts.autoscale(axis="y")
        parts.set_ylim(bottom=0)
    plots.key(total, 1)

    parts.set_title("(a) The total and its parts")
    cheapest.set_title("(b) The cheapest plans, magnified")
    total.set_title("(c) The total alone")
    return table.drop(columns=["value", "sites", "co2_t"]), figure


def _plot_cheapest(cost: pd.Series, ax: Any) -> None:
    """A bar for each of the five cheapest plans, in percent above the cheapest."""
    extra = 100 * (cost.nsmallest(5) - cost.min()) / (cost.min() or 1)
    ax.bar(extra.index, extra, 0.6, color=plots.COLOURS["cost"])
    label_heights = extra.copy()
    if {3, 4} <= set(extra.index):
        gap = CLAIMS["cost_4_over_3"].paper
        papers_four = (100 + extra[3]) * (1 + gap / 100) - 100
        ax.plot(4, papers_four, label=f"The paper: four {gap}% above three", **plots.PAPER)
        line_height = max(extra.max(), papers_four) / 10
        if -line_height / 3 < papers_four - extra[4] < 1.3 * line_height:  # it would hide the label
            label_heights[4] = papers_four + line_height / 3
    for u, height in label_heights.items():
        above = {"xytext": (0, 2), "textcoords": "offset points", "ha": "center", "va": "bottom"}
        ax.annotate(f"{extra[u]:.2f}%", (u, height), size=8.5, **above)
    ax.margins(y=0.15)
    plots.by_centers(ax, "Total cost above the least (%)", extra.index)


def _curves(
    plans: Plans,
    models: list[str],
    column: str,
    paper: dict[int, float],
    label: str,
    best_known: Plans | None,
    unchanged: Plans | None,
) -> Result:
    """These models' curves of `column`, with the `paper`'s diamonds under their `label`."""
    region = _region(plans)
    tables = {model: _table(plans, model) for model in models}
    table = pd.concat(rows.assign(objective=model) for model, rows in tables.items())
    footer = plots.footer(region)
    figure = plots.plot_curves(tables, column, None, footer, paper, label, region.currency)

    (ax,) = figure.axes
    unit = plots.yen_axis(table[column])[0] if column == "total_yen" else 1
    if best_known:
        best = pd.DataFrame({model: _table(best_known, model)[column] for model in models})
        dashed = ax.plot(best / unit, "--", color=plots.COLOURS["ink"], lw=1, zorder=1)
        dashed[0].set_label(
            "Cheapest plans known" if models == ["cost"] else "Best known for each model"
        )
    if unchanged:
        for model in models:
            before = _table(unchanged, model)
            name = plots.MODEL_NAMES[model].split()[0]
            _draw_unchanged(ax, before[column] / unit, model, f"{name}, unchanged study")
            _show_all_centers(ax, table, before)
    if best_known or unchanged:
        plots.key(ax, 2)
    return table[["objective", "centers", column, "names"]], figure


def figure_4(
    plans: Plans, best_known: Plans | None = None, unchanged: Plans | None = None
) -> Result:
    """The CO2 of CMP's plans."""
    co2 = _table(plans, "cost")["co2_t"]
    saving = CLAIMS["co2_4_under_3"].paper
    paper = {}
    if {3, 4} <= set(co2.index):
        paper[4] = co2[3] * (1 - saving / 100)
    label = f"The paper: four {saving}% below three"
    table, figure = _curves(plans, ["cost"], "co2_t", paper, label, best_known, unchanged)
    return table[["centers", "co2_t"]], figure


def figure_5(plans: Plans) -> Result:
    """A map of CMP's plan with four centers, or with `mapped_size`."""
    plan = plans["cost", mapped_size(plans)]
    title = f"CMP: the territories of {counted(len(plan.sites), 'center')}"
    if not _region(plans).located:
        return plan.zones(), None
    return plan.zones(), plots.plot_map(plan, title=title)


def figure_6(
    plans: Plans, best_known: Plans | None = None, unchanged: Plans | None = None
) -> Result:
    """The total cost of both models' plans."""
    cost = _table(plans, "cost")["total_yen"].filter(COMPARED_SIZES)
    paper = {u: cost[u] * (1 + CLAIMS[f"premium_{u}"].paper / 100) for u in cost.index}
    return _curves(plans, ["cost", "co2"], "total_yen", paper, PAPER_RATIO, best_known, unchanged)


def figure_7(
    plans: Plans, best_known: Plans | None = None, unchanged: Plans | None = None
) -> Result:
    """The CO2 of both models' plans."""
    co2 = _table(plans, "cost")["co2_t"].filter(COMPARED_SIZES)
    paper = {u: co2[u] * (1 - CLAIMS[f"saving_{u}"].paper / 100) for u in co2.index}
    return _curves(plans, ["cost", "co2"], "co2_t", paper, PAPER_RATIO, best_known, unchanged)


def figure_8(region: Region) -> Result:
    """A map of the demand points and the supply points."""
    shipped = region.flows.groupby("supply")["tons"].sum()
    places = [region.zones.assign(kind="zone", tons=region.demand)[region.served]]
    title = "Demand points"
    if len(region.supplies):
        tons = region.supplies["id"].map(shipped).fillna(0)
        places.append(region.supplies.assign(kind="supply", tons=tons))
        title += " and supply points"
    table = pd.concat(places).filter(["kind", "id", "name", "lat", "lon", "x_km", "y_km", "tons"])
    if not region.located:
        return table, None
    return table, plots.plot_zones(region, region.demand, "t/day", title=title)


def figure_10(plans: Plans) -> Result:
    """Maps of CMP's plans with 2, 4, 6 and 8 centers, each against the plan of Figure 5."""
    base_size = mapped_size(plans)
    sizes = [u for u in MAPPED_SIZES if ("cost", u) in plans]
    sizes = sorted({base_size, *sizes})
    table = pd.concat(plans["cost", u].zones().assign(centers=u) for u in sizes)
    table = table[["centers", "id", "center_id"]]
    if not _region(plans).located:
        return table, None
    scores = _table(plans, "cost")[["total_yen", "co2_t"]]
    ratios = (scores / scores.loc[base_size]).map("{:.3f}".format).replace(["nan", "inf"], "–")
    titled = {}
    for panel, u in zip("abcd", sizes, strict=False):
        cost, co2 = ratios.loc[u]
        titled[f"({panel}) {counted(u, 'center')}: cost {cost}, CO₂ {co2}"] = plans["cost", u]
    figure = plots.plot_maps(titled)
    figure.suptitle(f"CMP: cost and CO₂ as ratios to those of {counted(base_size, 'center')}")
    return table, figure
