"""Data that is legal but probably wrong. Each check yields warnings: the rows, why, and what to do.

A false alarm teaches people to ignore the true ones, so one large city or a far island must pass.
"""

import math
import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ..checks import KM_IN, Bools, Floats, Ints
from ..region import DEGREES, PLANE, Region, axes_of, listed, straight_km
from .building import Parts, leg_ends
from .matrices.distances import Legs
from .options import Log, Options
from .table import Matrix, RegionError, Sheet, Table
from .values import Places
from .vocabulary import DAYS_IN, HEADERS, squeeze, stated_unit

DEAREST_RENT = 2000  # yen/m²·day: 13 times the top of the paper's curve
FARTHEST_KM = 100_000  # beyond any grid's false origin
DETOURS = 0.95, 4  # the least and the most that a typical road can be, in straight lines
_SUMS = re.compile(
    r"\b(all|(sub)?total[es]?|sum(me)?|overall|whole|entire|combined|\w+wide|\w*gesamt\w*)\b|計|総数|全",
    re.IGNORECASE,
)
_WHY_UNUSED = {
    "encoding": "no text file was read",
    "decimal": "no number was written as text",
    "distance_unit": "there are no distances, and the coordinates have a unit of their own",
    "rows": "there are no distances",
    "per": "no demand was read",
    "blank_demand": "no demand was read",
}
_SLIPS = {
    "lost a minus sign on its longitude": lambda p: p * [1, -1],
    "lost a minus sign on its latitude": lambda p: p * [-1, 1],
    "lost both its minus signs": lambda p: -p,
    "latitude and longitude swapped": lambda p: np.where(abs(p[:, 1:]) <= 90, p[:, ::-1], p),
}


def implausible(region: Region, parts: Parts) -> Iterator[str]:
    zones, legs = parts.places["zones"], parts.legs
    demand = region.demand[: len(zones.frame)]
    yield from _totals(zones, demand)
    if parts.flows_table:
        yield from _flows(parts.flows_table, zones, demand)
    for places in parts.places.values():
        yield from _geocodes(places, zones.frame)
        yield from _off_the_grid(places, legs is not None)
        yield from _rents(places)
        if legs and places.table.kind == "supplies":
            yield from _shared_ids(places, region)
        elif legs and isinstance(legs.table, Matrix) and legs.table.by_position:
            yield from _reordered(places.table.sheet)
    if legs:
        yield from _distances(legs, region)
    if legs and isinstance(legs.table, Matrix) and "sites" not in parts.places:
        yield from _ranks(legs, region)


def unused(options: Options, log: Log, sheets: Mapping[str, Sheet]) -> Iterator[str]:
    """A warning for each option that had no effect on these sheets, and each table that was not read."""
    for role, header in options.columns:
        if (role, header) not in log.used:
            having = " or ".join(kind for kind in sheets if role in HEADERS[kind])
            why = f"no header {header!r} is in the {having}"
            raise RegionError(
                f"the column {role}={header} has no effect: "
                f"{why if having else 'no table has that role'}. Correct it, or leave it out."
            )
    for name, why in _WHY_UNUSED.items():
        if getattr(options, name) is not None and name not in log.used:
            option = f"--{name.replace('_', '-')} ({name})"
            yield f"{option} has no effect, as {why}. Leave it out."
    read = {sheet.source for sheet in sheets.values()}
    for source in [source for source in dict.fromkeys(log.skipped) if source not in read]:
        yield (
            f"{source}: this table was not read. If it belongs to the region, give it with a flag "
            f"such as --distances, or name it one of {', '.join(HEADERS)}. If not, move it away."
        )


def _rows(places: Places, marks: Bools) -> str:
    rows = np.flatnonzero(marks)
    named = [f"row {places.table.row(row)} ({places.frame['name'].iloc[row]})" for row in rows[:5]]
    return f"{places.table.sheet.source}, {listed(named, len(rows))}"


def _flows(table: Table, zones: Places, summed: Floats) -> Iterator[str]:
    """Every row is added in, as tonnes, and the sums replace the zones' own column of demand."""
    source = table.sheet.source
    goods = table.coded("commodity", blank=True)[1] if "commodity" in table else []
    sums = [name for name in goods if re.match(r"(?i)(all|total)\b", name)]
    if sums and len(goods) > 1:
        yield f"{source}: {sums[0]!r} looks like a sum of the other commodities. If it is, delete its rows."
    for header, at in table.extra.items():
        if squeeze(header) in ("unit", "units", "単位") and len(set(table.texts_at(at))) > 1:
            yield f"{source}: the column {header!r} is not read, so every row is taken as tonnes."
    own = np.asarray(zones.frame.get("demand", summed))
    if (differs := ~np.isclose(own, summed, rtol=1e-3, atol=0)).any():
        yield (
            f"{zones.table.sheet.source}: the demand column has no effect, as the flows replace it, and "
            f"they disagree for {listed(zones.frame['name'][differs].tolist())}: the first has {own[differs][0]:,.6g} "
            f"t/day, and flows of {summed[differs][0]:,.6g}. Change the flows, or drop the column."
        )


def _off_the_grid(places: Places, routed: bool) -> Iterator[str]:
    frame, table, unit = places
    if unit in KM_IN and (km := abs(frame[PLANE].to_numpy()).max(axis=1)).max() > FARTHEST_KM:
        x, y = map(table.title, PLANE)
        bare = stated_unit(x) not in KM_IN and not routed
        yield (
            f"{table.sheet.source}, row {table.row(km.argmax())}: a coordinate of "
            f"{km.max() / KM_IN[unit]:,.0f} {unit} is on no map of the Earth. If {x} and {y} are metres, "
            + ("give --distance-unit m." if bare else "head them 'x (m)' and 'y (m)'.")
        )


def _reordered(sheet: Sheet) -> Iterator[str]:
    """A DataFrame that was sorted or shuffled, whose rows give a matrix with no ids its order."""
    index = pd.Index(sheet.labels or [])
    if pd.api.types.is_integer_dtype(index) and not index.is_monotonic_increasing:
        yield (
            f"{sheet.source}: its index is out of order, as after sorting, and the distances have "
            "no ids, so they are matched to its rows as these now stand. Label the distances, or "
            "confirm this order with .reset_index(drop=True)."
        )


def _geocodes(places: Places, zones: pd.DataFrame) -> Iterator[str]:
    """A place at 0, 0, or one that is far from the zones and would be among them but for a slip."""
    if not (axes := axes_of(places.frame)) or not axes_of(zones):
        return
    spherical = axes == DEGREES
    points, rest = places.frame[axes].to_numpy(), zones[axes].to_numpy()
    rest = rest[rest.any(axis=1)] if rest.any() else rest
    middle = np.median(rest, axis=0, keepdims=True)
    km, spread = (straight_km(p, middle, spherical)[:, 0] for p in (points, rest))
    usual = float(np.median(spread))
    # 0, 0 is open sea on the globe, but on a plane it is often the first place.
    zero = ~points.any(axis=1) & (spherical or km > max(1000, 50 * usual))
    far = (km > max(50, 4 * usual)) & ~zero
    if spherical:
        zero |= far & (points == 0).any(axis=1) & (km > 1000)
    if zero.any():
        yield (
            f"{_rows(places, zero)}: a coordinate of exactly 0, as in 0, 0, is what a failed "
            "geocode leaves. Give the true coordinates, or delete the row."
        )
    copied = far & ~zero & (points[:, 0] == points[:, 1]) & spherical
    if copied.any():
        yield (
            f"{_rows(places, copied)}: far from the other places, with the same number for "
            "latitude and longitude, as if one was copied over the other. Give the true coordinates."
        )
    far &= ~zero & ~copied
    if not spherical or not far.any():
        return
    near = rest[spread <= max(50, 4 * usual)][:2000]
    gap = straight_km(points[far], near, True).min(axis=1)
    mended = [straight_km(mend(points[far]), near, True).min(axis=1) for mend in _SLIPS.values()]
    # A slip fits if undoing it brings the place far closer to the others than it is now.
    fits = np.array(mended) < np.maximum(gap / 10, np.minimum(2 * usual, gap / 4))
    # Near Greenwich or the equator a true place may fit by chance, if others lie about as far out.
    fits &= gap > min(300, 2 * gap[~fits.any(axis=0)].max(initial=0))
    for n, slip in enumerate(_SLIPS):
        if (first := fits[n] & ~fits[:n].any(axis=0)).any():
            marks = far.copy()
            marks[far] = first
            yield (
                f"{_rows(places, marks)}: {gap[first].min():,.0f} km from the other places, "
                f"but among them if it has {slip}. It may be right, as a far island is. If not, correct it."
            )


def _totals(zones: Places, demand: Floats) -> Iterator[str]:
    """A row whose demand is the sum of all the others, or of those just above or below it."""
    demand = demand * DAYS_IN[zones.table.options.per or "day"]  # as it was written
    names, axes = zones.frame["name"].tolist(), axes_of(zones.frame)
    named, points = np.array([bool(_SUMS.search(n)) for n in names]), zones.frame[axes].to_numpy()
    top = demand == demand.max()
    parts, error = int((demand[~top] > 0).sum()), abs(demand[~top].sum() - demand.max())
    # Figures that were rounded, to decimals or to thousands, need not add up exactly.
    digits = (n for n in range(-3, 7) if np.allclose(demand.round(n), demand, 0, 1e-9))
    last_digit = 10.0 ** -next(digits, 9)
    rounding = min(last_digit * parts**0.5, 1e-3 * demand.max())  # errors add as a random walk
    exact = parts > 2 and demand.max() >= 10 and error <= rounding + 1e-9 * demand.max()
    marks = top & (exact | (named & (parts > 1) & (error <= 0.02 * demand.max())))
    for row, run in _sums_of_neighbours(demand):
        # Small or round numbers often add up by chance. Then the names or the map must agree.
        step = last_digit * math.gcd(*(round(tons / last_digit) for tons in demand[run]))
        unlikely = demand[run].mean() > 50 * len(demand) * step
        shares_name = all(names[part].startswith(names[row]) for part in run)
        marks[row] |= named[row] or unlikely or shares_name or _lies_amid(points, row, run)
    if marks.any():
        yield (
            f"{_rows(zones, marks)}: a demand of {demand[marks].max():,.10g} is the sum of other "
            "rows, so this looks like a total, and counts them twice. If it is one, delete the row."
        )


def _sums_of_neighbours(demand: Floats) -> Iterator[tuple[int, Ints]]:
    """Each row that is the sum of two or more next to it, and those rows."""
    for rows in (np.flatnonzero(demand), np.flatnonzero(demand)[::-1]):
        tons, so_far = demand[rows], demand[rows].cumsum()
        ends = np.searchsorted(so_far, so_far + tons * (1 - 1e-9)).clip(max=len(rows) - 1)
        for n in np.flatnonzero(np.isclose(so_far[ends] - so_far, tons, 1e-9, 0)):
            if ends[n] > n + 1:
                yield rows[n], rows[n + 1 : ends[n] + 1]


def _lies_amid(points: Floats, row: int, run: Ints) -> bool:
    """Whether three or more places surround this one and are the nearest to it, as a city's wards do."""
    offsets = points - points[row]
    around = (offsets[run].min(axis=0) <= 0).all() and (offsets[run].max(axis=0) >= 0).all()
    reach = np.linalg.norm(offsets, axis=1)
    return bool(points.size and around and 3 <= len(run) == (reach <= reach[run].max()).sum() - 1)


def _rents(places: Places) -> Iterator[str]:
    price = places.frame.get("land_price", pd.Series([0]))
    most_are_dear = price.dropna().median() > DEAREST_RENT / 2
    if (dear := price > (DEAREST_RENT / 2 if most_are_dear else DEAREST_RENT)).any():
        first = price[dear].iloc[0]
        yield (
            f"{_rows(places, dear)}: a land_price of {first:,.0f} looks like a purchase price, "
            "but is read as a day's rent in yen/m². To convert, multiply by a yearly yield and "
            f"divide by 365: at 5% it is {first * 0.05 / 365:,.1f}."
        )


def _shared_ids(places: Places, region: Region) -> Iterator[str]:
    """A supply point with a zone's id takes that zone's distances, but two tables may just both count from 1."""
    supplies, zone_ids = region.supplies, region.zones["id"]
    doubtful = supplies["id"].str.isdigit().to_numpy()
    if region.located:
        km = straight_km(region.points(supplies), region.points(region.zones), region.spherical)
        doubtful = zone_ids.to_numpy()[km.argmin(axis=1)] != supplies["id"].to_numpy()
    if (marks := supplies["id"].isin(zone_ids).to_numpy() & doubtful).any():
        yield (
            f"{_rows(places, marks)}: this supply point has a zone's id, so it is given "
            "that zone's distances. If it does not lie in that zone, give it another id."
        )


def _distances(legs: Legs, region: Region) -> Iterator[str]:
    """Stand-ins for "no route", and lengths that disagree with the coordinates."""
    real = np.isfinite(legs.length) & ((legs.start != legs.end) | (legs.length > 0))
    start, end, length, index = (a[real] for a in (legs.start, legs.end, legs.length, legs.entry))
    if not len(length):
        return
    table, places, unit = legs.table, leg_ends(region.zones, region.supplies), legs.unit
    names, source = places["name"].tolist(), table.sheet.source

    def pairs(marks: Bools) -> str:
        found = np.flatnonzero(marks)
        some = [
            f"row {table.row(index[n])} ({names[start[n]]} to {names[end[n]]}: {length[n].round(3):.10g})"
            for n in found[:5]
        ]
        return f"{source}, {listed(some, len(found))}"

    huge, zero = np.isin(length, _stand_ins(length)), length == 0
    if region.located:
        points, (origins, at) = region.points(places), np.unique(start, return_inverse=True)
        line = straight_km(points[origins], points, region.spherical)[at, end]
        zero &= line > np.clip(length[~zero].min(initial=1) * KM_IN.get(unit, 1), 0.1, 1)
        sound = ~huge & (length > 0) & (line > 0.1)
        if sound.any():
            pace = float(np.median(length[sound] / line[sound]))  # the table's units for each km
            huge &= length > 3 * pace * line  # else it is only a far island
            huge |= length > pace * (10 * line + 200)
            sound &= ~huge
            if unit in KM_IN and not DETOURS[0] <= pace * KM_IN[unit] <= DETOURS[1]:
                yield f"{pairs(sound)}: {_another_unit(pace, unit)}"
            elif unit in KM_IN:
                least = 0.95 * line - 1  # a km of slack, for rounded coordinates and distances
                if (short := sound & (length * KM_IN[unit] < least)).any():
                    miles = unit == "km" and (length * KM_IN["mi"] > least)[short].all()
                    hint = " If all are in miles, give --distance-unit mi." if miles else ""
                    yield (
                        f"{pairs(short)}: shorter than the straight line, which for the first is "
                        f"{line[short][0] / KM_IN[unit]:,.1f} {unit}. Check these distances and the "
                        f"places' coordinates.{hint}"
                    )
    else:
        site = np.append(~region.served, np.ones(len(places) - len(region.zones), bool))
        zero &= ~_one_spot(start, end, length, site)
        if unit in KM_IN and (long := ~huge & (length * KM_IN[unit] > 25_000)).any():
            yield (
                f"{pairs(long)}: in {unit}, that is more than half way round the Earth. If these are "
                "metres, give --distance-unit m. If they mean no route, leave them blank."
            )
    if huge.any():
        yield (
            f'{pairs(huge)}: so unlike the other distances that it looks like a stand-in for "no route", '
            "but it is read as a real distance. Leave it blank if there is no route."
        )
    if zero.any():
        yield (
            f"{pairs(zero)}: 0 between distinct places makes the trip free. "
            "Give the distance, or leave it blank if there is no route."
        )


def _ranks(legs: Legs, region: Region) -> Iterator[str]:
    """A site that only the distances name, and whose distances are 1 to n in some order."""
    ranks = np.arange(region.served.sum()) + 1
    sums = np.bincount(legs.start, legs.length, len(region.zones))[: len(region.zones)]
    for site in np.flatnonzero((sums == ranks.sum()) & ~region.served):
        if len(ranks) > 2 and np.array_equal(np.sort(legs.length[legs.start == site]), ranks):
            yield (
                f"{legs.table.sheet.source}: {region.names[site]!r} is taken for a site, but its numbers are 1 "
                f"to {len(ranks)}, as ranks are. Delete it, or confirm it by listing the sites with --sites."
            )


def _one_spot(start: Ints, end: Ints, length: Floats, site: Bools) -> Bools:
    """The legs that may well be 0, though no coordinates say so. A `site` is no zone."""
    zeros = np.bincount(np.append(start, end), np.tile(length == 0, 2), len(site))
    both_ways = site[start].any() and site[end].any()
    in_one_zone = site & (zeros <= 1 + both_ways)
    # Twins are equally far from all the rest.
    reach = np.bincount(end, length * (start != end), len(site))
    twins = (reach[start] == reach[end]) & (reach[end] > 0)
    # In whole km or minutes, neighbours round to 0, and then many more round to 1.
    rounded = (length % 1 == 0).all() and (length == 1).sum() >= 4 * (length == 0).sum()
    return in_one_zone[start] | in_one_zone[end] | twins | rounded


def _stand_ins(length: Floats) -> list[float]:
    """Values that stand far above all others, and runs of nines that stand out."""
    values, counts = np.unique(length[length > 0], return_counts=True)
    found = []
    while len(values) > 1:
        top, below = values[-1], values[-2]
        nines = _nines(top) and (top > 9000 or top > 1.5 * below or (top > 900 and counts[-1] > 2))
        if not nines and top < max(500, 10 * below):
            break
        found.append(top)
        values, counts = values[:-1], counts[:-1]
    for at in np.searchsorted(values, [999, 9999, 99_999, 999_999]):
        if at < len(values) and _nines(values[at]):  # among real values, it must be far more common
            around = np.delete(counts, at)[max(0, at - 10) : at + 10]
            if counts[at] > 3 + 2 * around.max(initial=0):
                found.append(values[at])
    return found


def _nines(value: float) -> bool:
    return bool(re.fullmatch(r"9{2,}(\.9+)?", f"{value:.15g}"))


def _another_unit(pace: float, unit: str) -> str:
    words = {"km": "km", "m": "metres", "mi": "miles", "ft": "feet"}
    remedy = "Check the coordinates, or give --distance-unit, such as min for travel times"
    for other in [other for other in words if DETOURS[0] <= pace * KM_IN[other] <= 2.5][:1]:
        rate = f"{float(f'{KM_IN[unit] / KM_IN[other]:.4g}'):,.10g} to one {unit}"
        remedy = f"They look like {words[other]}, at {rate}: give --distance-unit {other} (distance_unit={other!r})"
    times = f"{float(f'{pace * KM_IN[unit]:.2g}'):,.10g}"
    return f"read as {unit}, the distances are about {times} times the straight lines. {remedy}."
