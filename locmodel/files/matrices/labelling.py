"""Which place each row and column of a matrix is: by its id or name, its point or its position."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from ...checks import Floats, counted
from ...region import DEGREES, listed, straight_km
from ..table import COLUMN_ID, LONG_FLOWS, ROW_ID, Matrix
from ..vocabulary import TOTAL
from .known import Known, keys_in, keys_of
from .layout import fits, is_counter
from .sides import zones_first_as_told

FARTHEST_ROAD_KM = 5


def label(matrix: Matrix, known: Known) -> Matrix:
    """The matrix of distances with an id for each row and column."""
    if matrix.down or not matrix.body:
        return matrix
    if matrix.sheet.ends and "lat" in known.frames.get("zones", ()):
        if matched := _by_coordinates(matrix, known):
            return matched
        matrix.warn(
            "its points cannot be matched to the places, so their order is assumed. Check it"
        )

    down, across = _ids_by_position(matrix, known)
    if matrix.shape != (len(down), len(across)):
        raise _does_not_fit(matrix, known)
    matrix.note(
        f"the rows have no ids, and are read as {listed(down)}; the columns as {listed(across)}"
    )
    return replace(matrix, down=down, across=across, by_position=True)


def _does_not_fit(matrix: Matrix, known: Known) -> ValueError:
    height, width = matrix.shape
    what = f"a matrix of {height} by {width} with no ids does not fit "
    what += counted(len(known.zones), "zone")
    if known.sites:
        what += f" and {counted(len(known.sites), 'site')}"
        return matrix.error(what, "Label its rows and columns")
    return matrix.error(what, "Label its rows and columns, or give the sites")


def _by_coordinates(matrix: Matrix, known: Known) -> Matrix | None:
    """Each side of a router's reply is some of the tables of places, in any order."""
    frames = {kind: frame.reindex(columns=["id", *DEGREES]) for kind, frame in known.frames.items()}
    pools = {}
    for size in (1, 2, 3):
        for kinds in combinations(frames, size):
            pools[kinds] = pd.concat(frames[kind] for kind in kinds).drop_duplicates()
    pools.pop(("supplies",), None)

    sources, destinations = matrix.sheet.ends
    if (len(sources), len(destinations)) != matrix.shape:
        return None
    # Where sites stand on zones, the rows are the sites. So they try the pools from the last.
    rows = _best_match(sources, dict(reversed(pools.items())))
    columns = _best_match(destinations, pools)
    if rows is None or columns is None:
        return None

    moved = pd.concat([rows, columns])
    if moved.max() > FARTHEST_ROAD_KM:
        what = f"the point that is taken for {moved.idxmax()!r} lies {moved.max():,.0f} km from it"
        matrix.warn(f"{what}. Check that the router was asked about these places")
    corner = "zones" if rows.name == ("zones",) else "sites"
    return replace(matrix, down=rows.index.tolist(), across=columns.index.tolist(), corner=corner)


def _best_match(points: Floats, pools: dict[tuple[str, ...], pd.DataFrame]) -> pd.Series | None:
    """The km from each point to its place, by that place's id. Its name is that of the pool.

    A router moves each point to the nearest road, so the pairing that moves them least is right.
    """
    from scipy.optimize import linear_sum_assignment

    matches = []
    for kinds, pool in pools.items():
        if len(pool) != len(points):
            continue
        if pool["lat"].isna().any():
            return None
        km = np.nan_to_num(straight_km(points, pool[DEGREES].to_numpy(), spherical=True))
        rows, places = linear_sum_assignment(km)
        matches.append(pd.Series(km[rows, places], pool["id"].iloc[places], name=kinds))
    return min(matches, key=sum, default=None)


def _ids_by_position(matrix: Matrix, known: Known) -> tuple[Sequence[str], Sequence[str]]:
    """A side with no ids takes those of the zones or of the sites, in their table's order."""
    zones, sites, across = known.zones, known.sites or known.zones, matrix.across
    height, width = matrix.shape
    if not across or _is_only_numbered(matrix, known):
        if height == width == len(sites):
            doubtful = len(zones) == len(sites) and zones != sites
            rows_are_zones = zones_first_as_told(matrix, doubtful)
        else:
            rows_are_zones = height != len(sites)
        return (zones, sites) if rows_are_zones else (sites, zones)

    columns_are_zones = len(across) == len(zones) and set(across) <= known.zone_keys
    if not columns_are_zones:
        return zones, across
    if len(sites) == height and set(sites) != set(zones):
        return sites, across
    return across, across


def _is_only_numbered(matrix: Matrix, known: Known) -> bool:
    """Whether the top row holds a program's numbering of the columns, and not ids."""
    counted_off = is_counter(matrix.across) and fits(matrix, known)
    return counted_off and (matrix.across[0] == "0" or not set(matrix.across) & known.keys)


def one_name_each(matrix: Matrix, known: Known) -> Matrix:
    """The matrix with each place called in one way, though its sides mix ids and names.

    A row or a column that has no id, or whose place has come before, is refused.
    """
    usual = _usual_keys(matrix, known)
    for side, labels in (ROW_ID, matrix.down), (COLUMN_ID, matrix.across):
        first: dict[str, int] = {}
        for n, text in enumerate(labels):
            earlier = first.setdefault(usual.get(text, text), n)
            if not text or earlier != n:
                raise _repeated(matrix, side, n, text, labels[earlier])
            if TOTAL.fullmatch(text) and text not in known.keys and text != "SUM":
                raise _at_line(matrix, side, n, f"{text!r} marks a totals row", "Delete it")
    down = [usual.get(text, text) for text in matrix.down]
    across = [usual.get(text, text) for text in matrix.across]
    return replace(matrix, down=down, across=across)


def _usual_keys(matrix: Matrix, known: Known) -> dict[str, str]:
    """For each other id or name of a place, the one by which this matrix mostly calls such places.

    A key that two tables give to different places, as when both count from 1, stands for no other.
    """
    sides = set(matrix.down), set(matrix.across)
    stands_for: dict[str, set[str]] = defaultdict(set)
    called_by: dict[str, set[str]] = defaultdict(set)
    for kind, frame in known.frames.items():
        if kind == "sites" and matrix.kind == "flows":
            continue
        usual = keys_in(sides, frame)
        for key, *names in zip(usual, *keys_of(frame), strict=True):
            called_by[key].add(names[-1])  # two last names under one key mean two places
            for name in names:
                stands_for[name].add(key)

    found = {}
    for name, keys in stands_for.items():
        key = min(keys)
        if len(keys) == 1 and len(called_by[key]) == 1:
            found[name] = key
    return found


def _repeated(matrix: Matrix, side: int, n: int, text: str, earlier: str) -> ValueError:
    what = f"{text!r} comes twice" if text else "an id is missing"
    remedy = LONG_FLOWS if matrix.kind == "flows" else "Give each place its own id"
    if not text:
        remedy = "Fill it in, or delete the row or the column if it is a total or a remark"
    elif text != earlier:
        what += f", once as {earlier!r}"
        remedy = "Add the two up" if matrix.kind == "flows" else "Keep one of them"
    return _at_line(matrix, side, n, what, remedy)


def _at_line(matrix: Matrix, side: int, n: int, what: str, remedy: str) -> ValueError:
    """An error at the nth row, or else at the header, where the columns' ids are."""
    return matrix.error(what, remedy, n * len(matrix.across) if side == ROW_ID else None)
