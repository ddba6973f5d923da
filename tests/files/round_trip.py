"""Small regions with known distances and flows, saved as people save them and read back.

For a long run: python tests/files/round_trip.py 20000
"""

import csv
import random
import sys
import tempfile
import warnings
from collections import Counter
from dataclasses import dataclass, field
from math import dist, isclose
from pathlib import Path

import pandas as pd

import locmodel as lm

# Real codes, among them those that are also a header, a unit, a total or a blank.
CODES = {
    "state": "ID MI IN OR DC ME OK HI PA WA MT OH NY TX NE AL",
    "province": "TO MI NA NO GE RM BO PA AT AN ME VE FI CO SO MC",
    "country": "ID NO TO KM NA KG LB MT IS IT IN DE JP MX AT BY",
    "airport": "LAT LON SUM MIN MAX END DST HND LAX NAN SEC POP ORD MIA TON DAY",
    "code": "001 002 007 010 013 021 040 047 100 101 0101 0230",
    "No.": "1 2 3 4 5 6 7 8 9 10 11 12",
    "コード": "13101 13102 14100 11100 12100 01100 08201 09201 27100 28100 40130 04100",
}
NAMES = [
    "Alder|Birch Hill|Cedar|Damson|Elm|Fir|Hazel|Juniper|Larch|Maple|All Saints|St. Mary's",
    "Center|Miles|Page|Day|Price|Hub|Long|Story|Union|Lake|Park|Summit",
    "東京|横浜|千葉|川崎|大宮|八王子|船橋|相模原|川口|町田|柏|新発田",
]
# Corners that say what the rows are, that say nothing, and that we cannot be expected to know.
ROWS_ARE_ORIGINS = [
    *["origin", "Origin", "from", "FROM", "O/D", "O\\D", "OD", "from/to", "From \\ To", "from_id"],
    *["origin_id", "Origin state", "Origin / Destination", "From → To", "To →", "orig", "source"],
    *["発地", "発地域", "発＼着", "出発地", "発都道府県", "発地/着地", "起点"],
]
ROWS_ARE_DESTINATIONS = [
    *["destination", "Destination", "to", "D/O", "to/from", "To \\ From", "to_id", "dest"],
    *["destination_id", "Destination state", "Destination / Origin", "From →", "DestinationID"],
    *["着地", "着地域", "着＼発", "到着地", "着都道府県", "目的地", "State of destination"],
]
SILENT_CORNERS = ["", "", "id", "name", "ID", "Name"]
FOREIGN_CORNERS = ["Ziel", "Herkunft", "destino", "Provenienza", "Vers", "Mottagare"]
TWO_ROW_CORNERS = [("Destination", "Origin"), ("To", "From"), ("着地域", "発地域")]
SENTENCES = [  # each for rows that are origins, and for rows that are destinations
    (
        "Rows are origins and columns are destinations",
        "Rows are destinations and columns are origins",
    ),
    ("Note: origins in rows", "Note: origins in columns"),
    ("Note: from the row to the column", "Note: from the column to the row"),
    ("注：行は発地、列は着地", "注：行は着地、列は発地"),
]
ENDS = [
    *[("from", "to"), ("origin", "destination"), ("Origin", "Destination"), ("FROM", "TO")],
    *[("origin_id", "destination_id"), ("出発地", "到着地")],
]
TOTALS = [
    "Total",
    "TOTAL",
    "Grand Total",
    "合計",
    "計",
    "All",
    "Total sent",
    "全国",
    "Insgesamt",
    "Σ",
]
TITLES = [
    "Table 3",
    "Freight survey of 2021",
    "From our own records, to be revised",
    "表3 地域間の流動",
]
FOOTNOTES = [
    "Source: Annual Freight Survey",
    "Note: cells may not add up to the row totals",
    "出典：調査",
]
FOOTNOTES += ["Source: a road atlas, 2021", "* Figures are provisional"]
# A line that states a unit, the factor from ours to it, and the option that the user then gives.
FREIGHT_UNITS = [
    *[("Unit: tonnes", 1, None), ("Tonnes per day", 1, None), ("単位：トン／日", 1, None)],
    *[("Unit: tonnes per year", 365, "year"), ("（単位：トン／年）", 365, "year")],
]
UNSEEN_FREIGHT_UNITS = [
    *[
        ("Unit: kg", 1000),
        ("Unit: thousand tonnes", 0.001),
        ("単位：トン／年度", 365),
        ("単位：台", 3),
    ],
    *[("Tonnes in a three-day survey", 3), ("Unit: tonnes per year", 365), ("Units: pallets", 2)],
]
LENGTH_UNITS = [("Unit: km", 1), ("Road distances in metres", 1000), ("単位：m", 1000)]
LENGTH_UNITS += [("Distances (miles)", 1 / 1.609344)]


@dataclass(frozen=True)
class Place:
    id: str
    name: str
    x: int
    y: int


@dataclass
class Case:
    """A region, the arguments that read its files, and what a message may name if that fails."""

    rng: random.Random
    folder: Path
    zones: list = field(default_factory=list)
    sites: list = field(default_factory=list)
    km: dict = field(default_factory=dict)  # by (site, zone)
    tons: dict = field(default_factory=dict)  # by (origin, zone)
    arguments: dict = field(default_factory=dict)
    doubts: list = field(default_factory=list)  # what a warning may quote, as we cannot know it

    def chance(self, probability):
        return self.rng.random() < probability

    def shuffled(self, items):
        return self.rng.sample(items, len(items)) if self.chance(0.5) else list(items)


def make_case(seed, folder):
    case = Case(random.Random(seed), folder)
    rng = case.rng
    count, apart = rng.randint(3, 7), rng.randint(2, 4)
    codes = rng.choice(list(CODES.values())).split()
    names = rng.choice(NAMES).split("|")
    spots = rng.sample([(x, y) for x in range(10, 200, 20) for y in range(10, 200, 20)], 11)
    places = [
        Place(key, name, *spot)
        for key, name, spot in zip(rng.sample(codes, 11), rng.sample(names, 11), spots, strict=True)
    ]
    case.zones, others = places[:count], places[count : count + apart]
    if case.chance(0.5):
        add_flows(case, others)
    else:
        add_distances(case, others)
    return case


def add_flows(case, others):
    origins = others if case.chance(0.4) else case.zones
    silent_origin = case.rng.choice(origins) if len(origins) > 2 and case.chance(0.3) else None
    idle_zone = case.rng.choice(case.zones) if case.chance(0.4) else None
    amounts = iter(case.rng.sample(range(11, 9000), 49))
    for origin in origins:
        for zone in case.zones:
            if origin != silent_origin and zone != idle_zone:
                case.tons[origin, zone] = next(amounts)

    save_places(case, "zones", case.zones, located=True)
    listed = case.chance(0.7)
    if listed:
        save_places(case, "supplies", origins, located=True)
    elif origins is others:
        case.doubts += [*like_margins(others), "are taken for flows from origins"]
    if case.chance(0.6):  # a place with nothing to show is left out
        origins = [place for place in origins if place != silent_origin]
        zones = [place for place in case.zones if place != idle_zone]
    else:
        zones = case.zones

    captions, factor = [], 1
    if case.chance(0.25):
        text, factor, case.arguments["per"] = case.rng.choice(FREIGHT_UNITS)
        captions.append(text)
    elif case.chance(0.1):
        text, factor = case.rng.choice(UNSEEN_FREIGHT_UNITS)
        captions.append(text)
        case.doubts.append(repr(text))
    cells = {pair: tons * factor for pair, tons in case.tons.items()}
    ids_tell = listed and origins[0] not in case.zones
    save_trips(case, "flows", origins, zones, cells, captions, ids_tell)


def add_distances(case, others):
    kind = case.rng.choice(["alone", "square", "square", "listed", "unlisted", "some zones"])
    case.sites = others if kind in ("listed", "unlisted") else case.zones
    origins = case.sites
    for site in origins:
        for zone in case.zones:
            line = dist((site.x, site.y), (zone.x, zone.y))
            case.km[site, zone] = round(line * case.rng.uniform(1.1, 1.6), 1)

    located = case.chance(0.5)
    if kind == "alone":
        case.arguments["columns"] = {"demand": "1"}
    else:
        save_places(case, "zones", case.zones, located, demand=True)
    if kind == "unlisted":
        case.doubts += like_margins(others)
    if kind == "some zones":
        case.sites = case.zones[:2]
    if kind in ("listed", "some zones"):
        save_places(case, "sites", case.sites, located)

    captions, factor = [], 1
    if case.chance(0.25):
        text, factor = case.rng.choice(LENGTH_UNITS)
        captions.append(text)
    cells = {pair: km * factor for pair, km in case.km.items()}
    ids_tell = kind in ("listed", "unlisted")
    save_trips(case, "distances", origins, case.zones, cells, captions, ids_tell)


def like_margins(places):
    """Where no table lists these places, those that are called as a margin is can only be guessed at."""
    keys = {key for place in places for key in (place.id, place.name)}
    return [repr(key) for key in keys & {"ID", "LAT", "LON", "MIN", "MAX", "POP", "Long"}]


def save_places(case, kind, places, located, demand=False):
    header = [case.rng.choice(["id", "ID", "code", "コード"]), case.rng.choice(["name", "名称"])]
    header += ["x_km", "y_km"] * located + ["demand"] * demand
    rows = []
    for place in case.shuffled(places):
        row = [place.id, place.name, *[place.x, place.y] * located]
        if demand:
            row.append(7 * 3 ** case.zones.index(place))  # of which none is the sum of others
        rows.append(row)
    save(case, kind, [header, *rows])


def save_trips(case, kind, origins, zones, cells, captions, ids_tell):
    """Write `cells`, by (origin, zone), as a long table or a matrix, with titles and footnotes."""
    captions = captions + [case.rng.choice(TITLES)] * case.chance(0.3)
    titles = [text for text in captions if "nit" not in text or case.chance(0.6)]
    footnotes = [text for text in captions if text not in titles]
    footnotes += [case.rng.choice(FOOTNOTES)] * case.chance(0.3)

    origins, zones = case.shuffled(origins), case.shuffled(zones)
    if case.chance(0.2):
        rows = long_rows(case, kind, origins, zones, cells)
    else:
        rows = matrix_rows(case, kind, origins, zones, cells, ids_tell, footnotes)
    gap = [[]] * case.chance(0.3)
    above = [[text] for text in titles] + gap * bool(titles)
    save(case, kind, [*above, *rows, *gap, *([text] for text in footnotes)])


def long_rows(case, kind, origins, zones, cells):
    key = case.rng.choice(["id", "id", "name"])
    ends = case.rng.choice(ENDS if kind == "distances" else ENDS[:4])
    amount = case.rng.choice(["distance", "dist"] if kind == "distances" else ["tons", "Quantity"])
    rows = [[*ends, amount]]
    for origin in origins:
        for zone in zones:
            if (origin, zone) in cells:
                rows.append([getattr(origin, key), getattr(zone, key), cells[origin, zone]])
    order = case.rng.choice([(0, 1, 2), (0, 1, 2), (1, 0, 2)])
    return [[row[at] for at in order] for row in rows]


def matrix_rows(case, kind, origins, zones, cells, ids_tell, footnotes):
    """It may add a footnote that says which way round it is."""
    turned = case.chance(0.4)
    nothing = case.rng.choice(["", 0, "-"]) if kind == "flows" else ""
    grid = [[cells.get((origin, zone), 0) for zone in zones] for origin in origins]
    down, across = origins, zones
    if turned:
        down, across, grid = zones, origins, [list(row) for row in zip(*grid, strict=True)]

    keys = case.rng.choice([("id", "id")] * 4 + [("name", "name")] * 2 + [("id", "name")])
    if "zones" not in case.arguments:
        keys = keys[0], keys[0]
    side, top = [getattr(p, keys[0]) for p in down], [getattr(p, keys[1]) for p in across]
    if case.chance(0.4 if kind == "flows" else 0.1):
        add_totals(case, side, top, grid)
    rows = []
    for label, amounts in zip(side, grid, strict=True):
        rows.append(
            [label, *(amount or nothing if kind == "flows" else amount for amount in amounts)]
        )
    return [*header_rows(case, top, turned, ids_tell, footnotes), *rows]


def add_totals(case, side, top, grid):
    name = case.rng.choice(TOTALS)
    if name == "Σ":
        case.doubts.append(repr(name))
    at = case.rng.choice([0, 99, 99, 99])
    with_column, with_row = case.rng.choice([(True, True), (True, False), (False, True)])
    if with_column:
        top.insert(at, name)
        for row in grid:
            row.insert(at, sum(row))
    if with_row:
        side.insert(at, name)
        grid.insert(at, [sum(column) for column in zip(*grid, strict=True)])


def header_rows(case, top, turned, ids_tell, footnotes):
    """The top of a matrix. If it is `turned`, then something shows that, though perhaps not to us."""
    rng = case.rng
    how = rng.choice(
        ["corner"] * 5 + ["silent"] * 2 + ["two rows", "above", "note", "flag", "foreign"]
    )
    if how == "silent" and turned and not ids_tell:
        how = "corner"
    of_columns, of_rows = rng.choice(TWO_ROW_CORNERS)[:: -1 if turned else 1]

    if how == "corner":
        return [[rng.choice(ROWS_ARE_DESTINATIONS if turned else ROWS_ARE_ORIGINS), *top]]
    if how == "two rows":
        return [[of_columns, *top], [of_rows, *[rng.choice(["", "(t)"])] * len(top)]]
    if how == "above":  # as a pivot table has it
        above, corner = rng.choice([("", ""), ("", of_rows), (of_rows, "")])
        return [[above, of_columns], [corner, *top]]
    if how == "foreign":
        corner = rng.choice(FOREIGN_CORNERS)
        case.doubts.append(repr(corner))
        return [[corner, *top]]
    if how == "note":
        footnotes.append(rng.choice(SENTENCES)[turned])
    if how == "flag":
        case.arguments["rows"] = "zones" if turned else "sites"
    return [[rng.choice(SILENT_CORNERS), *top]]


def save(case, kind, rows):
    width = max(map(len, rows))
    padded = [row + [""] * (width - len(row)) for row in rows]  # as a spreadsheet saves them
    if case.chance(0.04):
        path = case.folder / f"{kind}.xlsx"
        pd.DataFrame(padded).to_excel(path, header=False, index=False)
    else:
        path = case.folder / f"{kind}.csv"
        if case.chance(0.5):
            rows = padded
        with path.open("w", encoding=case.rng.choice(["utf-8", "utf-8-sig"]), newline="") as file:
            csv.writer(file, delimiter=case.rng.choice(",,,\t")).writerows(rows)
    case.arguments[kind] = path


def is_as_written(case, region):
    """By the arrays that a solver would see."""
    place_of = {key: p for pair in [*case.km, *case.tons] for p in pair for key in (p.id, p.name)}
    place_of |= {place.id: place for place in case.zones}
    places = [place_of.get(key) for key in region.given_ids]
    if {places[l] for l in region.served.nonzero()[0]} != set(case.zones) or None in places:
        return False
    if len(set(places)) < len(places):
        return False

    if case.km:
        km = lm.distance_problem(region).distance
        sites = {places[j] for j in region.candidate.nonzero()[0]}
        return sites == set(case.sites) and all(
            isclose(km[places.index(zone), places.index(site)], case.km[site, zone], abs_tol=1e-6)
            for site in sites
            for zone in case.zones
        )

    read, written = Counter(), Counter()
    for flow in region.flows[region.flows["tons"] > 0].itertuples():
        read[flow.supply, flow.zone] += flow.tons
    for (origin, zone), tons in case.tons.items():
        written[origin.id if "supplies" in case.arguments else "", zone.id] += tons
    return read.keys() == written.keys() and all(isclose(read[k], written[k]) for k in read)


def outcome(case):
    """What became of the case, in a few words, and the messages."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            region = lm.read_region(**case.arguments)
        except lm.RegionError as error:
            return "refused", [str(error)]
    messages = [str(warning.message) for warning in caught]
    quoted = [any(text in message for text in case.doubts) for message in messages]
    with warnings.catch_warnings(action="ignore"):
        right = is_as_written(case, region)

    if right:
        return ("right" if all(quoted) else "right, with another warning"), messages
    if any(quoted):
        return "wrong, with the cause quoted", messages
    return ("wrong, with another warning" if messages else "wrong in silence"), messages


def run(seeds, folder):
    """For each outcome, the seeds that had it, each with its messages."""
    found = {}
    for seed in seeds:
        result, messages = outcome(make_case(seed, folder))
        found.setdefault(result, {})[seed] = messages
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        results = run(range(int(sys.argv[1])), Path(scratch))
    for result, seeds in sorted(results.items()):
        print(f"{len(seeds):6,} {result}, as with the seeds {list(seeds)[:8]}")
