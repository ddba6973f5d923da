"""Amounts of freight, and the commodities that they are of."""

import pandas as pd

from ..checks import Floats
from ..region import DEFAULT_RATES, Note
from .measures import check_freight_unit
from .names import read_names
from .options import Log, flag
from .table import Matrix, Table
from .vocabulary import DASHES, DAYS_IN, heads_a_code, readings


def freight_as_written(table: Table, column: str) -> Floats:
    """A column of demand or of flows. A blank stands for `--blank-demand`, or in a matrix for 0."""
    table.log.used.update(["blank_demand", "per"])
    _refuse_merged_cells(table, column)
    check_freight_unit(table, column)
    blank = table.options.blank_demand
    if blank is None and isinstance(table, Matrix):
        blank = 0
    return table.numbers(column, blank, DASHES)


def _refuse_merged_cells(table: Table, column: str) -> None:
    if not table.sheet.merged:
        return
    columns = table.columns if isinstance(table, Matrix) else [table.position(column)]
    cells = ((row, at) for row in table.body for at in columns)
    for index, cell in enumerate(cells):
        if cell in table.sheet.merged:
            what = "a merged cell could be each row's demand, or their sum"
            raise table.error(what, "Give each row its own", index, column)


def tons_a_day(table: Table, column: str, written: Floats) -> Floats:
    """The amounts that are `written` in this column, for a day in place of `--per`'s period."""
    per = table.options.per or "day"
    if per == "day":
        return written
    table.note(f"{table.title(column)!r} is for a {per}, and divided by {DAYS_IN[per]:.4g}")
    return written / DAYS_IN[per]


def read_commodities(table: Table | None, log: Log) -> pd.DataFrame:
    if table is not None:
        return read_names(table).assign(**{rate: table.numbers(rate) for rate in DEFAULT_RATES})
    rates = "{transport_cost:g} yen/t·km inbound and {delivery_cost:g} outbound"
    assumed = f"no commodities: one is assumed, at {rates.format(**DEFAULT_RATES)}"
    log.notes.append(Note(assumed, "cost"))
    return pd.DataFrame([{"id": "freight", "name": "freight", **DEFAULT_RATES}])


def flows_from_demand(
    zones: pd.DataFrame, table: Table, commodities: pd.DataFrame, goods: Table | None
) -> pd.DataFrame:
    """One flow into each zone, of its demand, from no supply point yet.

    The zones came from `table`, and the commodities from `goods`.
    """
    if "demand" not in zones:
        raise _no_demand(table)
    if goods and len(goods) > 1:
        what = "there are several commodities, but no flows to say how much of each"
        raise goods.error(what, "Add a flows table, or keep one commodity", 1)
    flows = {"supply": "", "zone": zones["id"], "commodity": commodities["id"].iloc[0]}
    return pd.DataFrame({**flows, "tons": zones["demand"]})


def _no_demand(zones: Table) -> ValueError:
    """It offers the one other column that holds amounts, if there is just one."""
    numeric = [h for h, at in zones.extra.items() if all(map(readings, zones.texts_at(at)))]
    amounts = [header for header in numeric if not heads_a_code(header)]
    choice = flag("demand", amounts[0]) if len(amounts) == 1 else flag("demand")
    among = f" among: {', '.join(zones.extra)}" if zones.extra else ""
    return zones.error(
        f"there is no demand{among}",
        f"Add a demand column in t/day or a flows table (--flows), or say which it is with {choice}. "
        "To count every zone alike, give --column demand=1",
    )
