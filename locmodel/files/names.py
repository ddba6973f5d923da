"""The id and the name of each row of a table of places or commodities."""

from collections import Counter

import pandas as pd

from ..region import axes_of, listed
from .columns import index_ids
from .options import flag
from .table import Table
from .vocabulary import LIMITS, meaning, readings, squeeze


def read_names(table: Table, points: pd.DataFrame | None = None) -> pd.DataFrame:
    """Each row's id and name. Either stands in for the other. Only places have `points`."""
    if "id" in table:
        ids = table.text("id")
        table.unique("id", ids, f"Give each row its own id, or {flag('id')}")
        names = table.text("name", blank=True) if "name" in table else ids
    elif "name" in table:
        ids, names = _from_names(table, points)
    elif index_ids(table):
        ids = names = index_ids(table)
    else:
        table.note("no id or name, so the rows are numbered from 1")
        ids = names = [str(n + 1) for n in range(len(table))]

    names = [name or key for name, key in zip(names, ids, strict=True)]
    places = pd.DataFrame({"id": ids, "name": names})
    if not _is_a_regions_own_table(table):
        shared = places["name"].duplicated(keep=False)
        places.loc[shared, "name"] += " (" + places["id"] + ")"
    return places


def _is_a_regions_own_table(table: Table) -> bool:
    """Whether it has ids, any coordinates and our own headers, as the tables of a `Region` do.

    Such a table must read back unchanged, so even the names that it repeats stay as they are.
    """
    roles = table.at.keys() - {*LIMITS, "empty id", "empty name"}
    our_headers = all(meaning(table.kind, table.title(role)) == role for role in roles)
    complete = table.kind == "commodities" or "lat" in table or "x_km" in table
    return table.kind != "sites" and "id" in table and our_headers and complete


def _from_names(table: Table, points: pd.DataFrame | None) -> tuple[list[str], list[str]]:
    """The ids and the names, for a table that has only names."""
    # Places with coordinates may lack a name. Without them, such a row is a remark or a total.
    located = points is not None and bool(axes_of(points))
    given = table.text("name", blank=located)
    if "" in given:
        table.note("each place with no name is called by its row")
    ids = [name or f"row {table.row(index)}" for index, name in enumerate(given)]
    if points is not None and len(set(ids)) < len(ids):
        ids = _tell_apart(table, ids, points)
    table.unique("name", ids, "Give each row its own id")

    are_codes = all(map(str.isdigit, given))  # as under a header such as CITY
    names = _names_in_words(table) if are_codes else []
    return ids, names or ids


def _names_in_words(table: Table) -> list[str]:
    """The first spare column whose header ends in "name", if it has a word for each row."""
    for header, at in table.extra.items():
        texts = table.texts_at(at)
        heads_names = squeeze(header).endswith(("name", "名"))
        if not heads_names or not all(texts):
            continue
        has_a_number = any(readings(text) for text in texts)
        if not has_a_number:
            return texts
    return []


def _tell_apart(table: Table, names: list[str], points: pd.DataFrame) -> list[str]:
    """Add to a shared name whatever other column differs, such as the state, or else the row."""
    counts = Counter(names)
    shared = [row for row, name in enumerate(names) if counts[name] > 1]
    differing = _differing_column(table, names, shared)
    if not differing or axes_of(points):
        _refuse_one_name_at_one_spot(table, names, points, shared)

    told = names.copy()
    for row in shared:
        difference = differing[row] if differing else f"row {table.row(row)}"
        told[row] += f" ({difference})"
    table.note(f"told apart {listed([told[row] for row in shared])}")
    return told


def _differing_column(table: Table, names: list[str], shared: list[int]) -> list[str]:
    """The texts of a spare column that tells all these rows from their namesakes, if any does."""
    columns = [table.texts_at(at) for at in table.without(*LIMITS).extra.values()]
    columns.sort(key=lambda texts: bool(readings(texts[shared[0]])))  # words before numbers
    for texts in columns:
        pairs = {(names[row], texts[row]) for row in shared if texts[row]}
        if len(pairs) == len(shared):
            return texts
    return []


def _refuse_one_name_at_one_spot(
    table: Table, names: list[str], points: pd.DataFrame, shared: list[int]
) -> None:
    """That is a row entered twice."""
    spots = points.to_numpy().tolist()
    first: dict[tuple, int] = {}
    for row in shared:
        earlier = first.setdefault((names[row], *spots[row]), row)
        if earlier != row:
            what = f"{names[row]!r} is a duplicate of row {table.row(earlier)}"
            raise table.error(what, "Add the two up in one row, or give each an id", row, "name")
