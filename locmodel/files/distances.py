"""A table of distances: its unit, which places its ids mean, and whether it is complete."""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..checks import KM_IN, Bools, Floats, Ints, counted
from ..region import Region, listed
from .columns import Matrix, Table
from .layout import SQUARE_DOUBT, Places, distance_layout, unlabelled_size
from .reading import Reading
from .sheets import Sheet
from .sides import header_says, names_sites, overlap, zones_first
from .vocabulary.headers import likely, meaning
from .vocabulary.numbers import NO_ROUTE, SPREADSHEET_ERROR
from .vocabulary.spelling import as_text, loosely, plain, squeeze
from .vocabulary.units import TIMES, split_unit, stated_unit


class Legs(NamedTuple):
    """A leg for each entry of the table. Its ends are rows of the zones, followed by the supplies."""

    start: Ints
    end: Ints
    length: Floats  # in the table's own unit; inf where there is no route
    entry: Ints  # its index in the table


def keys_of(places: pd.DataFrame) -> list[list[str]]:
    """The columns by which another table could name these places, the id first."""
    columns = [c for c in places if c in ("id", "name") or likely("id", c) or likely("name", c)]
    return [list(map(str, places[c])) for c in columns if c != "demand" and places[c].is_unique]


def leg_ends(region: Region) -> pd.DataFrame:
    """The zones, and then the supply points. One that has a zone's id is that zone, and is left out."""
    return pd.concat([region.zones, region.supplies]).drop_duplicates("id", ignore_index=True)


def distance_table(
    sheet: Sheet, reading: Reading, region: Region | None = None, sites: pd.DataFrame | None = None
) -> Table:
    """The sheet as a table with the columns `from`, `to` and `km`, whether it is long or a matrix."""
    places = Places([], [], set(), set())
    if region is not None:
        tables = [region.zones, region.supplies, *([] if sites is None else [sites])]
        keys = [{key for column in keys_of(table) for key in column} for table in tables]
        site_ids = [] if sites is None else sites["id"].tolist()
        places = Places(region.zones["id"].tolist(), site_ids, keys[0], set().union(*keys))
    sheet, layout = distance_layout(sheet, places, reading)
    if layout.columns:
        return Matrix("distances", sheet, reading, layout)
    table = Table("distances", sheet, reading, layout)
    _find_other_end(table, places.keys)
    _choose_by_unit(table)
    for column in ("from", "to", "km"):
        if not table.guess(column) and len(table):
            raise table.lacks(column)
    return table


def zones_named_by(sheet: Sheet, reading: Reading) -> Sheet:
    """A table of zones, for a region that has only distances: the places that those name."""
    if size := unlabelled_size(sheet):
        reading.notes.append("no zones: they are the rows of the distances, numbered from 1")
        return Sheet(sheet.source, [["id", "name"], *([n + 1, n + 1] for n in range(size))])
    table = distance_table(sheet, reading.quiet())
    origins, destinations = (table.coded(end)[1] for end in ("from", "to"))
    ids = list(dict.fromkeys([*origins, *destinations]))
    if len(ids) == len(origins) + len(destinations) > 2:  # so one side holds the sites
        ids = origins if _told_zones_first(table, doubtful=True) else destinations
    reading.notes.append(f"no zones: they are the places that the distances name: {listed(ids)}")
    if not set(origins) & set(destinations) and len(ids) > 2:
        reading.warnings += table.reading.warnings
    return Sheet(sheet.source, [["id", "name"], *([key, key] for key in ids)])


def _told_zones_first(table: Table, doubtful: bool) -> bool:
    """Whether `rows`, or else a header, puts the zones on the first side. Warn if neither says."""
    wide, reading = isinstance(table, Matrix), table.reading
    other_side = None if wide else header_says(table.title("to"))
    opposite = {"zones": "sites", "sites": "zones", None: None}[other_side]
    first_side = reading.rows or header_says(table.title("from")) or opposite
    if first_side is None and doubtful:
        side = "the rows are" if wide else f"{table.title('from')!r} is"
        reading.warnings.append(SQUARE_DOUBT.format(source=table.sheet.source, side=side))
    return first_side == "zones"


def _find_other_end(table: Table, known: set[str]) -> None:
    """One end of each trip may be headed as in the places' own table, such as GEOID or name."""
    missing = [end for end in ("from", "to") if not table.guess(end)]
    places = [
        at
        for header, at in table.extra.items()
        if len(missing) == 1
        and any(likely(key, header) or meaning("zones", header) == key for key in ("id", "name"))
        and {*map(as_text, table.cells(at))} <= known
    ]
    if places:
        table.take(missing[0], places)
        table.notes.append(f"distances: {table.title(missing[0])!r} is taken as {missing[0]}")


def _lengths(table: Table) -> Floats:
    """With inf for a blank, and for the words that programs write in place of one."""
    cells = table.cells("km")
    if str in set(map(type, cells)):
        words = {cell for cell in cells if type(cell) is str and not cell[-1:].isdigit()}
        blanks = {word for word in words if word.strip() in NO_ROUTE}
        for word in [word for word in blanks if word.strip().upper() == SPREADSHEET_ERROR][:1]:
            what = f"{SPREADSHEET_ERROR} is read as no route, but a failed lookup leaves it too"
            remedy = "Give the distance, or leave the cell blank to confirm that there is none"
            table.reading.warnings.append(str(table.error(cells.index(word), "km", what, remedy)))
        if blanks:
            cells = ["" if cell in blanks else cell for cell in cells]
    return table.numbers("km", blank=np.inf, cells=cells)


def _choose_by_unit(table: Table) -> None:
    """Where a table has both lengths and times, the unit that was asked for tells which to read."""
    given = table.reading.distance_unit
    if given in (None, "other") or "km" in table.chosen:
        return
    places = [table.at["km"]] if "km" in table else []
    units = {at: stated_unit(table.header[at]) for at in places + table.guesses("km")}
    alike = [at for at, unit in units.items() if (unit in TIMES) == (given in TIMES)]
    fitting = [at for at in alike if units[at] == given] or alike
    if len(units) > 1 and fitting and not {*places} & {*fitting}:
        table.take("km", fitting)
        table.notes.append(f"distances: read from {table.title('km')!r}, as the unit is {given}")


class Distances:
    """The table's entries, and what they say about the sites before those join the zones."""

    def __init__(self, table: Table, region: Region) -> None:
        self.table, self.notes, self.wide = table, table.notes, isinstance(table, Matrix)
        self.coded = {column: table.coded(column) for column in ("from", "to")}
        zones = region.zones
        self.supplies = leg_ends(region)["id"].tolist()[len(zones) :]
        inbound = set(map(plain, self.supplies))
        first, second = (set(map(plain, texts)) - inbound for _, texts in self.coded.values())
        self.sides = first, second
        self.zone_keys = self._keys(zones)
        self.length = _lengths(table)
        self.unit = self._unit(region.located)

    def _keys(self, places: pd.DataFrame) -> list[str]:
        """The places as this table names them: by id, unless another column fits it better."""

        def fit(keys: list[str]) -> list[float]:  # a near miss decides which error is shown
            return [
                max(overlap({*map(form, keys)}, {*map(form, side)}) for side in self.sides)
                for form in (plain, loosely)
            ]

        return max(keys_of(places), key=fit)

    def _unit(self, located: bool) -> str:
        reading, header = self.table.reading, self.table.title("km")
        stated, given = stated_unit(header), reading.distance_unit
        if self.wide and not (likely("km", header) or split_unit(header)[1]):
            stated = None  # a matrix's corner more often says what the rows are
        reading.used |= {"distance_unit", "rows"}
        if given in KM_IN and stated in TIMES:
            reading.warnings.append(
                f"{self.table.sheet.source}: {header!r} looks like a time, but is read in {given}. "
                "If it is one, give --distance-unit min, s or h."
            )
        elif given and stated in KM_IN and stated != given:
            self.notes.append(f"distances: read in {given} as asked, though headed {header!r}")
        elif not given and stated != "km":
            how = f"{stated}, from {header!r}" if stated else "km, as none is given"
            self.notes.append(f"distances: the unit is {how}. --distance-unit sets another")
        if not (given or stated or located):  # with coordinates, `doubts` checks the unit
            reading.cost_warnings.append(
                f"{self.table.sheet.source}: the distances state no unit, and are read as km. "
                "Confirm that with --distance-unit km (distance_unit='km'), or give another."
            )
        return given or stated or "km"

    def sites(self, zones: pd.DataFrame) -> pd.DataFrame | None:
        """The sites that one side names, where the other holds the zones and no table lists them."""
        keys = set(map(plain, self.zone_keys))
        first = overlap(self.sides[0], keys) > overlap(self.sides[1], keys)
        zone_side, named = self.sides if first else self.sides[::-1]
        strangers = named - keys
        already_marked = not strangers and "candidate" in zones
        told = self.table.reading.rows or header_says(self.table.title("from")) == "sites"
        if already_marked or not names_sites(zone_side, named, keys, self.wide or bool(told)):
            return None
        id_of = dict(zip(map(plain, self.zone_keys), zones["id"], strict=True))
        given = [t for t in self.coded["to" if first else "from"][1] if plain(t) in named]
        self.notes.append(f"distances: the sites are those that it names: {listed(given)}")
        if strangers and named > keys:
            self.table.warn(
                f"{listed(sorted(strangers))} is no zone, and is taken for one more site. To settle "
                "which are sites, list them with --sites"
            )
        if not strangers and len(named) >= 0.9 * len(keys):
            lost = listed([key for key in self.zone_keys if plain(key) not in named])
            side = "column" if first else "row"
            self.table.reading.warnings.append(
                f"{self.table.sheet.source}: nearly every zone is a site, but no {side} is for "
                f"{lost}, so no center can open there. Add what was lost, or confirm it with a "
                "`candidate` column in the zones."
            )
        ids = given if self.numbered_apart else [id_of.get(plain(key), key) for key in given]
        return pd.DataFrame({"id": ids, "name": ids, "label": given})

    @property
    def numbered_apart(self) -> bool:
        """Whether some id is at a distance from itself, as when sites and zones both count from 1."""
        (start, origins), (end, destinations) = self.coded.values()
        code = {plain(key): n for n, key in enumerate(destinations)}
        twin = np.array([code.get(plain(key), -1) for key in origins])
        own = self.length[twin[start] == end]
        return bool(((own > 0) & (own < np.inf)).any())

    def legs(self, sites: pd.DataFrame | None, site_rows: Ints, count: int) -> Legs:
        """`site_rows` has the row of each of the `sites`, among the `count` rows of the zones."""
        site_keys = [] if sites is None else self._keys(sites)
        as_zone = dict(zip(self.zone_keys, range(len(self.zone_keys)), strict=True))
        as_site = dict(zip(site_keys, site_rows.tolist(), strict=True))
        as_supply = {key: count + row for row, key in enumerate(self.supplies)}
        zones, centers = (set(map(plain, keys)) for keys in (as_zone, as_site))
        by_ids = zones_first(self.sides, zones, centers) if centers else None
        turned = self._zones_first(by_ids, separate_sites=bool(centers) and as_site != as_zone)
        # An id that a site and a zone share means the site on the sites' side, and after a supply.
        near, far = ("to", "from") if turned else ("from", "to")
        prefer_site, prefer_zone = as_zone | as_site | as_supply, as_site | as_zone | as_supply
        rows = partial(self.table.look_up, where="zones, sites or supplies")
        start = rows(near, prefer_site)
        end = np.where(start >= count, rows(far, prefer_site), rows(far, prefer_zone))
        if by_ids and not self.wide:  # each row of a long table keeps its own direction
            start, end = end, start
        repeats = np.flatnonzero(pd.Index(start * (count + len(as_supply)) + end).duplicated())
        if len(repeats):
            at = repeats[0]
            pair = tuple(texts[codes[at]] for codes, texts in self.coded.values())
            earlier = self.table.row(np.argmax((start == start[at]) & (end == end[at])))
            what = f"{pair!r} is a duplicate of row {earlier}"
            raise self.table.error(at, "to", what, "Keep one of them")
        length = np.where((start == end) & np.isinf(self.length), 0, self.length)
        index = np.flatnonzero(~self._other_half(start, end, length))
        return Legs(start[index], end[index], length[index], index)

    def _zones_first(self, by_ids: bool | None, separate_sites: bool) -> bool:
        """Whether the first side holds the zones: as the ids show, or else as we are told."""
        table, rows = self.table, self.table.reading.rows
        if by_ids is not None:
            if rows and (rows == "zones") != by_ids:
                table.warn(f"--rows {rows} has no effect, as the ids show otherwise. Leave it out")
            return by_ids
        if separate_sites:
            return _told_zones_first(table, doubtful=self.sides[0] == self.sides[1])
        # Both sides hold the same places, and a trip runs from the first unless we are told not.
        corner = squeeze(re.split(r"[/\\]", table.title("from"))[0]) if self.wide else ""
        if rows or corner in ("to", "destination"):
            return rows != "sites"
        if header_says(corner) != "zones" or corner.startswith("zone"):
            return False
        # A corner such as "customer" is sure only if the sides differ, as a nonzero diagonal shows.
        cells = self.length.reshape(len(self.coded["from"][1]), -1)
        if not self.numbered_apart and not np.array_equal(cells, cells.T):
            side = "the rows are"
            table.reading.warnings.append(SQUARE_DOUBT.format(source=table.sheet.source, side=side))
        return self.numbered_apart

    def _other_half(self, start: Ints, end: Ints, length: Floats) -> Bools:
        """The blank half of a triangular matrix, which repeats the other and bars no route.

        A mileage chart leaves out its empty first row and last column, or the reverse.
        """
        (row, down), (column, across) = self.coded.values()
        staggered = [[*down, *across[-1:]], [*across[:1], *down]]
        for order in [down, *staggered] if self.wide and (start == end).any() else ():
            if (
                len(order) > 2
                and len(down) == len(across)
                and across in (order, order[1:], order[:-1])
            ):
                shift = order.index(down[0]) - order.index(across[0])
                for half in (row + shift < column, row + shift > column):
                    if half.any() and np.isinf(length[half]).all():
                        return half
        return np.zeros(len(length), bool)


def with_distances(region: Region, table: Table, legs: Legs, sparse: bool) -> Region:
    """The region with these legs, once each that a plan may need is known.

    A `sparse` table, between sites and zones, may leave out a pair that has no route.
    """
    places = leg_ends(region)
    ids, count, candidate = places["id"], len(region.zones), region.candidate
    given, barred, needed = np.zeros((3, len(ids), len(ids)), bool)
    given[legs.start, legs.end] = True
    barred[legs.start, legs.end] = np.isinf(legs.length)
    barred |= barred.T & ~given
    sites = np.flatnonzero(candidate)
    needed[sites, :count] = needed[count:, sites] = True
    np.fill_diagonal(needed, False)
    missing = needed & ~given & ~given.T

    # A candidate with no demand, among zones that are not candidates, needs no center itself.
    idle = candidate & (region.demand == 0) & (missing | barred)[sites, :count].any(axis=0)
    only = {key: key for key in ids[:count][idle & ~candidate.all()]} | dict(region.sites_only)
    region = replace(region, sites_only=only)
    needed[:count, :count] &= region.served
    in_a_zone = region.supplies["id"].isin(region.zones["id"]).any()
    has_supply = in_a_zone or max(legs.start.max(), legs.end.max()) >= count
    if len(region.supplies) and not has_supply and region.distance_unit not in KM_IN:
        needed[count:] = False  # only the p-median takes such a unit, and it has no inbound leg
    elif len(region.supplies) and not has_supply and region.located:
        needed[count:] = False
        table.notes.append(
            "distances: none has a supply point, so the inbound legs are straight lines"
        )
    missing &= needed
    start, end = np.nonzero(missing)
    if len(start) and (not sparse or start.max() >= count):
        shown = -1 if sparse else 0  # in a sparse table only the last, from a supply, is at fault
        what = f"the distance from {ids[start[shown]]!r} to {ids[end[shown]]!r} is missing"
        remedy = (
            "Add a row for each pair, in either direction, with a blank where there is no route. "
            "If only some places are sites, list them with --sites"
        )
        raise table.error(None, "km", f"{what} ({len(start):,} legs in all)", remedy)
    if mirrored := int((needed & ~given & ~missing).sum()):
        table.notes.append(f"distances: {mirrored:,} are given one way only, and used both ways")
    _report_gaps(table, region, places["name"].tolist(), barred & needed, missing)

    ends = {"from": np.append(legs.start, start), "to": np.append(legs.end, end)}
    distances = pd.DataFrame(
        {k: pd.Categorical.from_codes(v, pd.Index(ids)) for k, v in ends.items()}
    )
    km = legs.length * KM_IN.get(region.distance_unit, 1)
    return replace(
        region, distances=distances.assign(km=np.append(km, np.full(len(start), np.inf)))
    )


def _report_gaps(
    table: Table, region: Region, names: list[str], blank: Bools, missing: Bools
) -> None:
    def pairs(marks: Bools) -> str:
        found = np.argwhere(marks)
        some = listed([f"{names[a]} to {names[b]}" for a, b in found[:5]], len(found))
        return f"{counted(len(found), 'pair')} ({some})"

    source, warnings = table.sheet.source, table.reading.warnings
    if blank.any():
        table.notes.append(
            f"distances: blank for {pairs(blank)}: unreachable, so no plan uses them"
        )
    if missing.any():
        warnings.append(
            f"{source}: there is no entry for {pairs(missing)}, so no plan uses them. "
            "Add their distances, or a blank for each to confirm that it is unreachable."
        )
    candidate, count = region.candidate, len(region.zones)
    others = candidate.sum() - candidate
    cut_off = ((blank | missing)[:count, :count].sum(axis=0) == others) & (others > 0)
    if cut_off.any():
        warnings.append(
            f"{source}: no other site reaches {listed([names[l] for l in np.flatnonzero(cut_off)])}. "
            "Such a zone can only be served by a center of its own. Give it a distance, or remove it."
        )
