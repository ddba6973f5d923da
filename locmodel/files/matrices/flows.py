"""A table of flows, long or a matrix: its origins, its zones and its tonnes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...checks import Floats
from ...region import listed
from ..columns import guess
from ..headers import find_table
from ..table import CELL, COLUMN_ID, LONG_FLOWS, ROW_ID, Codes, Matrix, Table, as_codes, rows_by_key
from ..values import freight_as_written, tons_a_day
from ..vocabulary import SUMS
from .known import Known
from .labelling import one_name_each
from .layout import find_matrix
from .margins import without_totals
from .readback import telling_cell
from .shape import flows_are_a_matrix, has_only_numbers
from .sides import flows_are_turned

_TABLE_OF = {"supply": "supplies", "zone": "zones", "commodity": "commodities"}
_ASSUMED = {"supply": "", "commodity": "freight"}  # the id, where there is no such table


def flow_table(table: Table, known: Known, routed: bool) -> Table:
    """The sheet as a table with a row for each flow. A `routed` region has distances too."""
    table = replace(table, places=known.keys)
    if flows_are_a_matrix(table, known):
        return _flow_matrix(find_matrix(table, known), known, routed)
    if has_only_numbers(table.sheet):
        raise _needs_ids(table)
    long = find_table(table)
    return guess(long, "zone", "tons") if long else long


def _needs_ids(table: Table) -> ValueError:
    what = "a matrix of flows needs ids, along its top and down its side"
    return table.error(what, f"Add those of the origins and the zones. {LONG_FLOWS}")


def _flow_matrix(matrix: Matrix, known: Known, routed: bool) -> Matrix:
    """The matrix with its numbers read, its totals left out, and its origins and zones told apart."""
    if matrix.body and not matrix.down:
        raise _needs_ids(matrix)
    matrix = replace(matrix, at={"supply": ROW_ID, "zone": COLUMN_ID, "tons": CELL})
    matrix = replace(matrix, values=freight_as_written(matrix, "tons").reshape(matrix.shape))
    matrix = one_name_each(without_totals(matrix, known), known)
    if flows_are_turned(matrix, known, routed):
        matrix = replace(matrix, at={"supply": COLUMN_ID, "zone": ROW_ID, "tons": CELL})
    if "supplies" not in known.frames:
        _warn_of_doubtful_origins(matrix, known)
    return matrix


def _warn_of_doubtful_origins(matrix: Matrix, known: Known) -> None:
    """With no table of supplies, any row or column passes for an origin, and is added in."""
    origins = matrix.distinct("supply")
    strangers = [key for key in origins if key not in known.keys]
    are_columns = matrix.at["supply"] == COLUMN_ID
    if are_columns and strangers == origins and not matrix.options.rows:
        doubtful = strangers  # they could as well be years, or kinds of goods
    elif 2 * len(strangers) < len(origins) and not are_columns:
        doubtful = strangers  # the rest are zones
    else:
        doubtful = [key for key in strangers if SUMS.search(key)]
    if doubtful:
        quoted = listed(list(map(repr, doubtful)))
        matrix.warn(
            f"the numbers for {quoted} are taken for flows from origins, and added in. Delete any "
            "that is a total or a remark, or confirm them by listing the origins with --supplies"
        )


def read_flows(table: Table, targets: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The region's table of flows, with ids in place of names, in tonnes a day.

    `targets` are the zones, and the supplies and the commodities if the user gave them.
    """
    rows, flows = {}, {}
    for column, kind in _TABLE_OF.items():
        ids = targets[kind]["id"].tolist() if kind in targets else [_ASSUMED[column]]
        if kind in targets and (column in table or column == "zone" or len(ids) > 1):
            rows[column] = table.look_up(column, rows_by_key(targets[kind]), kind)
            flows[column] = pd.Series(ids).array.take(rows[column])
        else:
            _report_unused_column(table, column, kind)
            flows[column] = pd.Series(ids[:1]).array.repeat(len(table))
    if table.extra:
        table.note(f"not used: {', '.join(table.extra)}")
    if not isinstance(table, Matrix):  # whose rows and columns are known to be distinct
        _refuse_repeats(table, rows, targets["zones"])
    idle = np.count_nonzero(np.bincount(rows["zone"], minlength=len(targets["zones"])) == 0)
    if idle:
        table.note(f"none goes to {idle} of the zones, so their demand is 0")

    if isinstance(table, Matrix):
        flows["tons"] = tons_a_day(table, "tons", table.values.ravel())
        _read_back(table, flows["tons"], targets)
    else:
        flows["tons"] = tons_a_day(table, "tons", freight_as_written(table, "tons"))
    return pd.DataFrame(flows, copy=False)


def _report_unused_column(table: Table, column: str, kind: str) -> None:
    """Say so if the flows name origins or commodities, but no table of that `kind` was given."""
    if column not in table or not any(table.coded(column, blank=True)[1]):
        return
    unused = f"the {column} column is not used, as there are no {kind}"
    table.note(unused)
    if kind == "supplies":
        advice = "Give them with --supplies, or transport into the centers is left out"
        table.warn(f"{unused}. {advice}", only_for_cost=True)


def _refuse_repeats(table: Table, rows: Mapping[str, Codes], zones: pd.DataFrame) -> None:
    """No two rows may be for the same flow, under any of its places' names.

    `rows` has the row that each flow names, for each column whose table was given.
    """
    columns = [column for column in _TABLE_OF if column in table]
    meant = {c: rows[c] if c in rows else _unlisted(table, c, zones) for c in columns}
    repeats = np.flatnonzero(pd.DataFrame(meant).duplicated())
    if not len(repeats):
        return
    index = repeats[0]
    same = np.all([codes == codes[index] for codes in meant.values()], axis=0)
    written = tuple(table.text(column, blank=True)[index] for column in columns)
    what = f"{written!r} is a duplicate of row {table.row(same.argmax())}"
    raise table.error(what, "Add the two flows up in one row", index, "zone")


def _unlisted(table: Table, column: str, zones: pd.DataFrame) -> Codes:
    """A code for each row's origin or commodity, where no table lists them. An origin may be a zone."""
    codes, texts = table.coded(column, blank=True)
    row_of = rows_by_key(zones) if column == "supply" else {}
    return as_codes([row_of.get(text, len(zones) + n) for n, text in enumerate(texts)])[codes]


def _read_back(matrix: Matrix, tons: Floats, targets: Mapping[str, pd.DataFrame]) -> None:
    """Note one cell of the matrix in words."""
    index = telling_cell(matrix)
    if index is None:
        return
    row, column = divmod(index, len(matrix.across))
    ids = {ROW_ID: matrix.down[row], COLUMN_ID: matrix.across[column]}
    origin = _name_of(ids[matrix.at["supply"]], targets.get("supplies", targets["zones"]))
    zone = _name_of(ids[matrix.at["zone"]], targets["zones"])
    amount = f"{tons[index]:,.6g}"
    gist = f"read so that {amount} go from {origin} to {zone}"
    matrix.note(f"read so that {amount} t a day go from {origin} to {zone}", "cost", gist)


def _name_of(key: str, places: pd.DataFrame) -> str:
    row = rows_by_key(places).get(key)
    return key if row is None else places["name"][row]
