"""The paper's Figures 3 to 8 and 10 and its Table 1, for any region.

Each `figure_N` returns the table behind the figure, and the figure. A map is None where the region
has no coordinates. `plans` holds a plan for each model ("cost" or "co2") and number of centers.
"""

from typing import Any

import pandas as pd

from .. import plots
from ..checks import counted
from ..parameters import Parameters
from ..region import Region
from ..solvers.sizes import tabulate
from .claims import CLAIMS, Plans

Result = tuple[pd.DataFrame, Any]
COMPARED_SIZES = (3, 4, 20)  # where the paper gives the ratio of CO2MP to CMP
PAPER_RATIO = "CO₂MP, by the paper's ratio to CMP"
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
    curve = p.land_curve or region.land_curve
    log, unit_m = curve.split("_")[0], 1.0 if curve == "log10_m" else 1000.0
    if region.land_floor_km is not None and p.land_curve is None:  # as in Parameters.land_price
        printed = Parameters()
        decades = (printed.land_b - printed.land_a) / printed.land_c
        log, unit_m = "log10", 1000 * region.land_floor_km / 10**decades
    name = f"Land price curve: unit of distance in its {log} (not in the paper)"
    return [*rows, (name, unit_m, "m")]


def mapped_size(plans: Plans) -> int:
    """Four, which the paper recommends, or else the nearest number of centers that has a plan."""
    return min((u for model, u in plans if model == "cost"), key=lambda u: abs(u - 4))


def _region(plans: Plans) -> Region:
    return next(iter(plans.values())).freight.region


def _table(plans: Plans, objective: str) -> pd.DataFrame:
    """A row for each of one model's plans, indexed by the number of centers."""
    table = tabulate(plans[key] for key in sorted(plans) if key[0] == objective)
    return table.set_index(table["centers"].to_numpy())


def figure_3(plans: Plans) -> Result:
    """CMP's cost against the number of centers: its parts, the five cheapest, and the total."""
    region, table = _region(plans), _table(plans, "cost")
    figure, (parts, cheapest, total) = plots.page(1, 3, (11.5, 4.5), plots.footer(region))
    parts.get_gridspec().set_width_ratios([1.35, 1, 1.1])
    plots.plot_costs(table, parts, currency=region.currency)
    parts.set_title("(a) The total and its parts")

    cost = table["total_yen"]
    extra = 100 * (cost.nsmallest(5) - cost.min()) / (cost.min() or 1)
    bars = cheapest.bar(extra.index, extra, 0.6, color=plots.COLOURS["cost"])
    cheapest.bar_label(bars, fmt="{:.2f}%", size=9, padding=2)
    cheapest.margins(y=0.1)
    if {3, 4} <= set(extra.index):
        gap = CLAIMS["cost_4_over_3"].paper
        label = f"The paper: four {gap}% above three"
        cheapest.plot(4, (100 + extra[3]) * (1 + gap / 100) - 100, label=label, **plots.PAPER)
    plots.by_centers(cheapest, "Total cost above the least (%)", extra.index)
    cheapest.set_title("(b) The cheapest plans, magnified")

    plots.plot_curves({"cost": table}, "total_yen", total, currency=region.currency)
    total.set_title("(c) The total alone")
    return table.drop(columns=["value", "sites", "co2_t"]), figure


def _curves(
    plans: Plans, models: list[str], column: str, paper: dict[int, float], label: str,
    best_known: Plans | None,
) -> Result:  # fmt: skip
    """These models' curves, the `paper`'s diamonds with their `label`, and the best plans, dashed."""
    region, tables = _region(plans), {model: _table(plans, model) for model in models}
    footer, currency = plots.footer(region), region.currency
    figure = plots.plot_curves(tables, column, None, footer, paper, label, currency)
    table = pd.concat(rows.assign(objective=model) for model, rows in tables.items())
    if best_known:
        unit = plots.yen_axis(table[column])[0] if column == "total_yen" else 1
        best = pd.DataFrame({model: _table(best_known, model)[column] / unit for model in models})
        dashed = figure.axes[0].plot(best, "--", color=plots.COLOURS["ink"], lw=1, zorder=1)
        dashed[0].set_label("Best plans known")
        plots.key(figure.axes[0], 2)
    return table[["objective", "centers", column, "names"]], figure


def figure_4(plans: Plans, best_known: Plans | None = None) -> Result:
    """The CO2 of CMP's plans, and as a dashed line that of the `best_known` plans, if given."""
    co2, saving = _table(plans, "cost")["co2_t"], CLAIMS["co2_4_under_3"].paper
    paper = {4: co2[3] * (1 - saving / 100)} if {3, 4} <= set(co2.index) else {}
    label = f"The paper: four {saving}% below three"
    table, figure = _curves(plans, ["cost"], "co2_t", paper, label, best_known)
    return table[["centers", "co2_t"]], figure


def figure_5(plans: Plans) -> Result:
    """A map of CMP's plan with four centers, or with `mapped_size`."""
    plan = plans["cost", mapped_size(plans)]
    title = f"CMP: the territories of {counted(len(plan.sites), 'center')}"
    return plan.zones(), plots.plot_map(plan, title=title) if _region(plans).located else None


def figure_6(plans: Plans, best_known: Plans | None = None) -> Result:
    """The total cost of both models' plans. `best_known` is as for `figure_4`."""
    cost = _table(plans, "cost")["total_yen"].filter(COMPARED_SIZES)
    paper = {u: cost[u] * (1 + CLAIMS[f"premium_{u}"].paper / 100) for u in cost.index}
    return _curves(plans, ["cost", "co2"], "total_yen", paper, PAPER_RATIO, best_known)


def figure_7(plans: Plans, best_known: Plans | None = None) -> Result:
    """The CO2 of both models' plans. `best_known` is as for `figure_4`."""
    co2 = _table(plans, "cost")["co2_t"].filter(COMPARED_SIZES)
    paper = {u: co2[u] * (1 - CLAIMS[f"saving_{u}"].paper / 100) for u in co2.index}
    return _curves(plans, ["cost", "co2"], "co2_t", paper, PAPER_RATIO, best_known)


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
    sizes = sorted({base_size, *(u for u in MAPPED_SIZES if ("cost", u) in plans)})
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
