"""Demand that seems to be counted twice or not at all, and rents that seem to be prices."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...checks import Bools, Floats, Ints
from ...region import axes_of, listed
from ..options import Log
from ..places import Places
from ..table import Matrix, Table
from ..vocabulary import DASHES, DAYS_IN, SUMS, squeeze

DEAREST_RENT = 2000  # yen/m²·day: 13 times the top of the paper's curve


def doubtful_flows(table: Table, has_supplies: bool) -> Iterator[str]:
    """Every row of a long table is added in, as tonnes, even one that says it is something else."""
    if isinstance(table, Matrix):
        return
    source = table.sheet.source
    goods = table.coded("commodity", blank=True)[1] if "commodity" in table else []
    sums = [name for name in goods if re.match(r"(?i)(all|total)\b", name)]
    if sums and len(goods) > 1:
        yield f"{source}: {sums[0]!r} looks like a sum of the other commodities. If it is, delete its rows."
    if "supply" in table and not has_supplies and (origin := _total_origin(table)):
        yield f"{source}: {origin!r} looks like a sum of the other origins. If it is, delete its rows."
    for header, at in table.extra.items():
        if squeeze(header) in ("unit", "units", "単位") and _names_other_units(table.texts_at(at)):
            yield f"{source}: the column {header!r} is not read, so every row is taken as tonnes."


def _names_other_units(texts: list[str]) -> bool:
    units = set(map(squeeze, texts))
    return len(units) > 1 or not re.fullmatch(
        "(metric)?(t|tons?|tonnes?|トン)?(/?d(ay)?)?", units.pop()
    )


def _total_origin(flows: Table) -> str:
    """The origin, if any, that is no known place and that sends as much as all the others together."""
    codes, origins = flows.coded("supply", blank=True)
    quiet = replace(flows, log=Log())  # its numbers have had their warnings
    sent = np.bincount(codes, quiet.numbers("tons", blank=0, none=DASHES))
    largest = int(sent.argmax())
    origin, others = origins[largest], sent.sum() - sent[largest]
    if origin in flows.places or not others:
        return ""
    if SUMS.search(origin):
        return origin if np.isclose(sent[largest], others, rtol=0.05) else ""
    many_flows = len(origins) > 2 and np.count_nonzero(codes == largest) > 2
    return origin if many_flows and np.isclose(sent[largest], others, rtol=1e-9) else ""


def demand_beside_flows(zones: Places, summed: Floats) -> Iterator[str]:
    """The sums of the flows replace the zones' own column of demand, which may have said otherwise."""
    own = np.asarray(zones.frame.get("demand", summed))
    differs = ~np.isclose(own, summed, rtol=1e-3, atol=0)
    if differs.any():
        names = listed(zones.frame["name"][differs].tolist())
        yield (
            f"{zones.table.sheet.source}: the demand column has no effect, as the flows replace it, and "
            f"they disagree for {names}: the first has {own[differs][0]:,.6g} "
            f"t/day, and flows of {summed[differs][0]:,.6g}. Change the flows, or drop the column."
        )


def totals(zones: Places, demand: Floats) -> Iterator[str]:
    """A row whose demand is the sum of all the others, or of those just above or below it."""
    demand = demand * DAYS_IN[zones.table.options.per or "day"]  # as it was written
    names = zones.frame["name"].tolist()
    points = zones.frame[axes_of(zones.frame)].to_numpy()
    called_total = np.array([bool(SUMS.search(name)) for name in names])
    last_digit = _last_digit(demand)

    marks = _sum_of_all_others(demand, called_total, last_digit)
    for row, run in _sums_of_neighbours(demand):
        # Small or round numbers often add up by chance. Then the names or the map must agree.
        step = last_digit * math.gcd(*(round(tons / last_digit) for tons in demand[run]))
        unlikely = demand[run].mean() > 50 * len(demand) * step
        shares_name = all(names[part].startswith(names[row]) for part in run)
        marks[row] |= called_total[row] or unlikely or shares_name or _lies_amid(points, row, run)
    if marks.any():
        yield (
            f"{zones.rows(marks)}: a demand of {demand[marks].max():,.10g} is the sum of other "
            "rows, so this looks like a total, and counts them twice. If it is one, delete the row."
        )


def _last_digit(amounts: Floats) -> float:
    """The power of ten to which these figures were rounded, from thousands downwards."""
    for digits in range(-3, 7):
        if np.allclose(amounts.round(digits), amounts, rtol=0, atol=1e-9):
            return 10.0**-digits
    return 1e-9


def _sum_of_all_others(demand: Floats, called_total: Bools, last_digit: float) -> Bools:
    """Marks the largest demand if it is the sum of the rest: to rounding, or to 2% if it is called so."""
    largest = demand.max()
    is_largest = demand == largest
    parts = np.count_nonzero(demand[~is_largest] > 0)
    error = abs(demand[~is_largest].sum() - largest)

    rounding = min(last_digit * parts**0.5, 1e-3 * largest)  # errors add as a random walk
    exactly = parts > 2 and largest >= 10 and error <= rounding + 1e-9 * largest
    roughly = parts > 1 and error <= 0.02 * largest
    return is_largest & (exactly | (called_total & roughly))


def _sums_of_neighbours(demand: Floats) -> Iterator[tuple[int, Ints]]:
    """Each row that is the sum of two or more next to it, and those rows."""
    downwards = np.flatnonzero(demand)
    for rows in (downwards, downwards[::-1]):
        tons = demand[rows]
        so_far = tons.cumsum()
        # For each row, the first later one by which the rows between have reached its own demand.
        ends = np.searchsorted(so_far, so_far + tons * (1 - 1e-9)).clip(max=len(rows) - 1)
        adds_up = np.isclose(so_far[ends] - so_far, tons, rtol=1e-9, atol=0)
        for n in np.flatnonzero(adds_up):
            if ends[n] > n + 1:
                yield rows[n], rows[n + 1 : ends[n] + 1]


def _lies_amid(points: Floats, row: int, run: Ints) -> bool:
    """Whether three or more places surround this one and are the nearest to it, as a city's wards do."""
    if not points.size or len(run) < 3:
        return False
    offsets = points - points[row]
    surround = (offsets[run].min(axis=0) <= 0).all() and (offsets[run].max(axis=0) >= 0).all()
    reach = np.linalg.norm(offsets, axis=1)
    as_near = np.count_nonzero(reach <= reach[run].max()) - 1  # not counting the place itself
    return bool(surround and as_near == len(run))


def purchase_prices(places: Places) -> Iterator[str]:
    """A land price that is too high to be a day's rent."""
    if "land_price" not in places.frame:
        return
    price = places.frame["land_price"]
    most_are_dear = price.dropna().median() > DEAREST_RENT / 2
    dear = price > (DEAREST_RENT / 2 if most_are_dear else DEAREST_RENT)
    if dear.any():
        first = price[dear].iloc[0]
        yield (
            f"{places.rows(dear.to_numpy())}: a land_price of {first:,.0f} looks like a purchase price, "
            "but is read as a day's rent in yen/m². To convert, multiply by a yearly yield and "
            f"divide by 365: at 5% it is {first * 0.05 / 365:,.1f}."
        )
