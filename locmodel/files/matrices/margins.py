"""The rows and columns of a matrix that are about its places, and would pass for one more."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...checks import Bools, Floats
from ...region import DEGREES
from ..table import NO_FIXED_COST, Matrix
from ..vocabulary import (
    FIXED_COST,
    MARGIN,
    NO_ROUTE,
    REMARKS,
    SUMS,
    TOTAL,
    likely,
    meaning,
    readings,
    split_unit,
    squeeze,
)
from .known import Known

SPOILT_NUMBER = re.compile(r"#.+|\d[\d.,]* ?[^\W\d]+\.?")  # such as #REF! or 5 km


class Line(NamedTuple):
    """A column of a matrix. Its `texts` are read only if it may not hold numbers."""

    at: int
    label: str
    texts: list[str]


def are_words(cells: Sequence[str]) -> bool:
    return not any(map(readings, cells)) and bool(set(cells) - NO_ROUTE - {""})


def counts_from(first: int, texts: Sequence[str]) -> bool:
    return all(text == str(n) for n, text in enumerate(texts, first))


# Margins that are known by their headings, or by holding no amounts


def without_remarks(body: Matrix, lines: list[Line], known: Known) -> Matrix:
    """The matrix with these lines as its columns, less each row and column that is a remark."""
    places = known.keys if known.zones else _places_on_both_sides(body, lines, known)
    remarks = [c for c in lines if c.label not in places and _is_remark(c, body, lines[-1].at)]
    across = {line.at: line.label for line in lines if line not in remarks}
    if not across:
        remedy = "Give columns from, to and km, or a matrix with ids along its top and its side"
        raise body.error("found no distances", remedy)
    down = dict(zip(body.body, body.down, strict=False))
    margins = {n: key for n, key in down.items() if key not in places and is_margin(key, body)}

    unused_columns = [line.label for line in remarks]
    _report_unused(body, unused_columns, unlisted=not places & set(across.values()))
    _report_unused(body, list(margins.values()), unlisted=not places & set(body.down))
    rows = [n for n in body.body if n not in margins]
    if margins and not rows:
        what = f"every row looks like a total or a summary: {', '.join(margins.values())}"
        raise body.error(what, "If they are places, list them with --sites or --supplies")
    body.sheet.refuse_unsaved(rows, across)
    return replace(
        body,
        body=rows,
        columns=list(across),
        down=[key for n, key in down.items() if n not in margins],
        across=list(across.values()),
    )


def _places_on_both_sides(body: Matrix, lines: list[Line], known: Known) -> set[str]:
    """With no table of places. But "Mean" on both sides is none, unless it is 0 from itself."""
    row_of = dict(zip(body.down, body.body, strict=False))
    places = set()
    for line in lines:
        if line.label not in row_of:
            continue
        if is_margin(line.label, body):
            from_itself = readings(body.sheet.text(row_of[line.label], line.at))
            is_a_code = line.label.isupper() and len(line.label) <= 3
            if any(from_itself.values()) or not (from_itself or is_a_code):
                continue
        places.add(line.label)
    return places


def _is_remark(line: Line, matrix: Matrix, last_column: int) -> bool:
    """A column of words or codes, or one that is headed as in a table of places."""
    is_text = are_words(line.texts) and not any(map(SPOILT_NUMBER.fullmatch, line.texts))
    is_serial = len(line.texts) > 2 and counts_from(1, line.texts)
    is_padded = any(re.fullmatch(r"0\d+", text) for text in line.texts)
    precedes_the_ids = line.at < matrix.side < last_column
    is_about = is_margin(line.label, matrix) or meaning("zones", line.label)
    return is_text or is_serial or is_padded or precedes_the_ids or bool(is_about)


def is_margin(label: str, matrix: Matrix) -> bool:
    """Whether this heads figures about the places, such as their demand or their least distance."""
    is_total = matrix.kind == "flows" and TOTAL.fullmatch(label) and label != "SUM"  # a real code
    is_named = re.fullmatch(f"{MARGIN}|.*({FIXED_COST}).*", split_unit(label)[0])
    return bool(is_total or is_named or likely("demand", label))


def _report_unused(matrix: Matrix, unused: list[str], unlisted: bool) -> None:
    """On a side whose places are `unlisted` in any table, what is left out could be one of them."""
    if unused:
        matrix.note(f"not used: {', '.join(unused)}")
    for text in unused:
        if matrix.kind == "distances" and re.search(FIXED_COST, squeeze(text)):
            matrix.warn(f"{text!r} {NO_FIXED_COST}")
        elif matrix.kind == "distances" and re.match("capacity|supply$", split_unit(text)[0]):
            matrix.warn(f"{text!r} sets no limit. Give it as capacity_t in a table of --sites")
        elif unlisted and _could_be_a_place(text, unused, matrix):
            _warn_of_lost_place(matrix, text, "it looks like a remark or a summary")


def _could_be_a_place(label: str, margins: list[str], matrix: Matrix) -> bool:
    """Whether the heading of one of these margins could be a place's id or name, as ID and Long can."""
    role = meaning("zones", label)
    if role in DEGREES:  # a coordinate comes with its partner
        return not set(DEGREES) <= {meaning("zones", other) for other in margins}
    if re.fullmatch("[A-Z]{2,4}", label):
        return True
    if matrix.kind == "flows" and (TOTAL.fullmatch(label) or squeeze(label) == "supply"):
        return False
    return not (role or re.fullmatch(REMARKS, label.lower()))


def _warn_of_lost_place(matrix: Matrix, label: str, why: str) -> None:
    place, places, flag = "a site", "sites", "--sites"
    if matrix.kind == "flows":
        place, places, flag = "an origin", "origins", "--supplies"
    matrix.warn(
        f"{label!r} is not taken for {place}, as {why}. "
        f"To settle which are {places}, list them with {flag}"
    )


# Totals, which are known by their cells


def without_totals(matrix: Matrix, known: Known) -> Matrix:
    """Less each row and column that is no known place, and whose cells are the sums of others."""
    places = known.keys if known.zones else _no_distance_from_themselves(matrix)
    total_rows = _totals_among(matrix.down, matrix.values, places)
    total_columns = _totals_among(matrix.across, matrix.values.T, places)
    if not total_rows.any() and not total_columns.any():
        return matrix

    _report_totals(matrix, matrix.down, total_rows, places)
    _report_totals(matrix, matrix.across, total_columns, places)
    rows = np.flatnonzero(~total_rows).tolist()
    columns = np.flatnonzero(~total_columns).tolist()
    return replace(
        matrix,
        body=[matrix.body[n] for n in rows],
        down=[matrix.down[n] for n in rows],
        columns=[matrix.columns[n] for n in columns],
        across=[matrix.across[n] for n in columns],
        values=matrix.values[np.ix_(rows, columns)],
    )


def _no_distance_from_themselves(matrix: Matrix) -> set[str]:
    """The labels on both sides whose own cell is 0, or blank unless they are called a total."""
    row_of = {label: row for row, label in enumerate(matrix.down)}
    found = set()
    for column, label in enumerate(matrix.across):
        if label in row_of:
            own = matrix.values[row_of[label], column]
            if own == 0 or (np.isinf(own) and not SUMS.search(label)):
                found.add(label)
    return found


def _totals_among(labels: Sequence[str], lines: Floats, places: set[str]) -> Bools:
    """Which of these lines, the rows or the columns of a matrix, are totals. No known place is one."""
    strangers = [n for n, label in enumerate(labels) if label not in places]
    totals = np.zeros(len(labels), bool)
    if not strangers:
        return totals

    called_totals = [n for n in strangers if SUMS.search(labels[n])]
    for n in called_totals:
        runs = _runs_to_sum(n, called_totals, len(labels))
        totals[n] = any(_agree(lines[n], _sum_of(lines, run), 0.05) for run in runs)

    # Any other name needs better evidence: closer agreement, with two or more lines and cells.
    sizes = lines.sum(axis=1, where=np.isfinite(lines))
    sizes[totals] = 0
    largest = int(sizes.argmax())
    parts = [n for n in np.flatnonzero(sizes).tolist() if n != largest]
    if largest in strangers and len(parts) > 1:
        sums = _sum_of(lines, parts)
        totals[largest] = np.count_nonzero(sums) > 1 and _agree(lines[largest], sums, 0.005)
    return totals


def _runs_to_sum(total: int, called_totals: list[int], count: int) -> list[Sequence[int]]:
    """The lines that a total may add up: all the plain ones, or those from it to the next total either way."""
    before = max((n for n in called_totals if n < total), default=-1)
    after = min((n for n in called_totals if n > total), default=count)
    plain_lines = sorted(set(range(count)) - set(called_totals))
    return [plain_lines, range(before + 1, total), range(total + 1, after)]


def _sum_of(lines: Floats, chosen: Sequence[int]) -> Floats:
    """Cell by cell. A cell with no route counts as 0."""
    sums = np.zeros(lines.shape[1])
    for n in chosen:
        sums += np.where(np.isfinite(lines[n]), lines[n], 0)
    return sums


def _agree(cells: Floats, sums: Floats, tolerance: float) -> bool:
    """Whether the cells equal the sums, but for this fraction, as rounded figures need not add up.

    One cell may be blank, as the corner where two totals meet often is.
    """
    given = np.isfinite(cells) & (cells > 0)
    if not given.any() or np.count_nonzero(sums[~given]) > 1:
        return False
    return bool(abs(cells[given] - sums[given]).sum() <= tolerance * sums[given].sum())


def _report_totals(matrix: Matrix, labels: Sequence[str], totals: Bools, places: set[str]) -> None:
    left_out = [label for label, total in zip(labels, totals, strict=True) if total]
    if left_out:
        matrix.note(f"not used, as sums of the others: {', '.join(left_out)}")
    unlisted = bool(set(labels) - set(left_out) - places)
    for label in left_out:
        if unlisted and not SUMS.search(label):
            _warn_of_lost_place(matrix, label, "its cells are the sums of the others")
