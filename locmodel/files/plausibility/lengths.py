"""Distances that seem to be in another unit, to stand for "no route", or to be no distances.

There may be a hundred million legs, so each check marks them, and copies as few as it can.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...checks import Bools, Floats, in_blocks
from ...region import Region, listed, straight_km
from ...units import KM_IN
from ..gaps import leg_ends
from ..matrices.distances import Legs

DETOURS = 0.95, 4  # the least and the most that a typical road can be, in straight lines
_USUAL_UNITS = {"km": "km", "m": "metres", "mi": "miles", "ft": "feet"}  # those that we suggest


class _Marks(NamedTuple):
    """Which legs are which."""

    real: Bools  # there is a route, and it is not the 0 within a place
    huge: Bools  # it looks like a stand-in for "no route"
    zero: Bools  # it is 0 between two places


def doubtful_lengths(legs: Legs, region: Region) -> Iterator[str]:
    """Stand-ins for "no route", free trips, and lengths that disagree with the coordinates."""
    length = legs.length
    real = np.isfinite(length) & ((legs.start != legs.end) | (length > 0))
    if not real.any():
        return
    places = leg_ends(region.zones, region.supplies)
    names = places["name"].tolist()
    marks = _Marks(real, np.isin(length, _stand_ins(length[real])), real & (length == 0))

    if region.located:
        line = _straight_lines(legs, region.points(places), region.spherical)
        pace = _usual_pace(legs, marks, line)
        marks = _confirmed_by_lines(legs, marks, line, pace)
        yield from _against_the_lines(legs, names, marks, line, pace)
    else:
        is_site = np.append(~region.served, np.ones(len(places) - len(region.zones), bool))
        marks = marks._replace(zero=_without_one_spot(legs, marks, is_site))
        yield from _round_the_earth(legs, names, marks)

    if marks.huge.any():
        yield (
            f"{_named(legs, names, marks.huge)}: so unlike the other distances that it looks like a "
            'stand-in for "no route", but it is read as a real distance. Leave it blank if there is no route.'
        )
    if marks.zero.any():
        yield (
            f"{_named(legs, names, marks.zero)}: 0 between distinct places makes the trip free. "
            "Give the distance, or leave it blank if there is no route."
        )


def _named(legs: Legs, names: list[str], marks: Bools) -> str:
    """The file, and the first few of these legs, each with its row, its ends and its length."""
    some = []
    for leg in np.flatnonzero(marks)[:5]:
        trip = f"{names[legs.start[leg]]} to {names[legs.end[leg]]}"
        some.append(f"row {legs.row(leg)} ({trip}: {legs.length[leg].round(3):.10g})")
    return f"{legs.table.sheet.source}, {listed(some, int(np.count_nonzero(marks)))}"


# With coordinates


def _straight_lines(legs: Legs, points: Floats, spherical: bool) -> Floats:
    """The km between the ends of each leg."""
    is_start = np.zeros(len(points), bool)
    is_start[legs.start] = True
    row_of = is_start.cumsum() - 1
    km = straight_km(points[is_start], points, spherical)
    line = np.empty(len(legs.start))
    for block in in_blocks(len(line)):
        line[block] = km[row_of[legs.start[block]], legs.end[block]]
    return line


def _comparable(legs: Legs, marks: _Marks, line: Floats) -> Bools:
    """The legs that can be held against their straight lines."""
    return marks.real & ~marks.huge & (legs.length > 0) & (line > 0.1)


def _usual_pace(legs: Legs, marks: _Marks, line: Floats) -> float | None:
    """The median number of the table's units for each km of straight line, if any leg tells."""
    comparable = _comparable(legs, marks, line)
    paces = np.empty(np.count_nonzero(comparable))
    done = 0
    for block in in_blocks(len(line)):
        some = comparable[block]
        found = legs.length[block][some] / line[block][some]
        paces[done : done + len(found)] = found
        done += len(found)
    return float(np.median(paces, overwrite_input=True)) if done else None


def _confirmed_by_lines(legs: Legs, marks: _Marks, line: Floats, pace: float | None) -> _Marks:
    """A 0 between close neighbours is only rounding, and a huge length may be only a far island."""
    shortest = legs.length.min(where=marks.real & ~marks.zero, initial=1) * KM_IN.get(legs.unit, 1)
    zero = marks.zero & (line > np.clip(shortest, 0.1, 1))
    if pace is None:
        return marks._replace(zero=zero)

    huge = marks.huge.copy()
    for block in in_blocks(len(line)):
        length, km = legs.length[block], line[block]
        huge[block] &= length > 3 * pace * km
        huge[block] |= marks.real[block] & (length > pace * (10 * km + 200))
    return _Marks(marks.real, huge, zero)


def _against_the_lines(
    legs: Legs, names: list[str], marks: _Marks, line: Floats, pace: float | None
) -> Iterator[str]:
    """Lengths that are all out of scale with the straight lines, or some that are shorter than them."""
    unit = legs.unit
    if pace is None or unit not in KM_IN:
        return
    comparable = _comparable(legs, marks, line)
    if not DETOURS[0] <= pace * KM_IN[unit] <= DETOURS[1]:
        yield f"{_named(legs, names, comparable)}: {_another_unit(pace, unit)}"
        return

    short = comparable & _below_the_line(legs.length, KM_IN[unit], line)
    if short.any():
        short_even_in_miles = short & _below_the_line(legs.length, KM_IN["mi"], line)
        could_be_miles = unit == "km" and not short_even_in_miles.any()
        hint = " If all are in miles, give --distance-unit mi." if could_be_miles else ""
        yield (
            f"{_named(legs, names, short)}: shorter than the straight line, which for the first is "
            f"{line[short.argmax()] / KM_IN[unit]:,.1f} {unit}. Check these distances and the "
            f"places' coordinates.{hint}"
        )


def _below_the_line(length: Floats, km_in_unit: float, line: Floats) -> Bools:
    """With some slack, for rounded coordinates and distances."""
    below = np.empty(len(line), bool)
    for block in in_blocks(len(line)):
        below[block] = length[block] * km_in_unit < 0.95 * line[block] - 1
    return below


def _another_unit(pace: float, unit: str) -> str:
    """How far out of scale the distances are, and the unit that would explain it, if one does."""
    remedy = "Check the coordinates, or give --distance-unit, such as min for travel times"
    for other, word in _USUAL_UNITS.items():
        if DETOURS[0] <= pace * KM_IN[other] <= 2.5:
            rate = f"{_rounded(KM_IN[unit] / KM_IN[other], 4)} to one {unit}"
            remedy = f"They look like {word}, at {rate}: give --distance-unit {other} (distance_unit={other!r})"
            break
    times = _rounded(pace * KM_IN[unit], 2)
    return f"read as {unit}, the distances are about {times} times the straight lines. {remedy}."


def _rounded(number: float, digits: int) -> str:
    """To so many significant digits, written out in full."""
    return f"{float(f'{number:.{digits}g}'):,.10g}"


# Without coordinates


def _round_the_earth(legs: Legs, names: list[str], marks: _Marks) -> Iterator[str]:
    if legs.unit not in KM_IN:
        return
    long = marks.real & ~marks.huge & (legs.length > 25_000 / KM_IN[legs.unit])
    if long.any():
        yield (
            f"{_named(legs, names, long)}: in {legs.unit}, that is more than half way round the Earth. "
            "If these are metres, give --distance-unit m. If they mean no route, leave them blank."
        )


def _without_one_spot(legs: Legs, marks: _Marks, is_site: Bools) -> Bools:
    """The legs of 0, less those whose ends may well be one spot. `is_site` marks what is no zone."""
    zeros = np.flatnonzero(marks.zero)
    if not len(zeros):
        return marks.zero
    # In whole km or minutes, neighbours round to 0, and then many more round to 1.
    length = legs.length[marks.real]
    if np.count_nonzero(length == 1) >= 4 * len(zeros) and (length == length.round()).all():
        return np.zeros_like(marks.zero)

    # A site may lie in one zone: then it has one 0, or two if both directions are given.
    start, end = legs.start[marks.real], legs.end[marks.real]
    both_ways = is_site[start].any() and is_site[end].any()
    a, b = legs.start[zeros], legs.end[zeros]
    zeros_at = np.bincount(np.append(a, b), minlength=len(is_site))
    in_one_zone = is_site & (zeros_at <= 1 + both_ways)

    # Twins are equally far from all the rest.
    length[start == end] = 0
    reach = np.bincount(end, length, len(is_site))
    twins = (reach[a] == reach[b]) & (reach[b] > 0)

    doubtful = marks.zero.copy()
    doubtful[zeros] = ~(in_one_zone[a] | in_one_zone[b] | twins)
    return doubtful


# Numbers that are no distances


def _stand_ins(lengths: Floats) -> list[float]:
    """Values that stand far above all others, and runs of nines that stand out. It sorts `lengths`."""
    lengths.sort()
    lengths = lengths[np.searchsorted(lengths, 0, "right") :]
    found = []
    while len(lengths) and lengths[0] < lengths[-1]:
        top = lengths[-1]
        rest = lengths[: np.searchsorted(lengths, top)]
        below, count = rest[-1], len(lengths) - len(rest)
        nines = _nines(top) and (top > 9000 or top > 1.5 * below or (top > 900 and count > 2))
        if not nines and top < max(500, 10 * below):
            break
        found.append(top)
        lengths = rest

    for at in np.searchsorted(lengths, [999, 9999, 99_999, 999_999]):
        if at < len(lengths) and _nines(lengths[at]) and _is_far_commoner(lengths, lengths[at]):
            found.append(lengths[at])
    return found


def _nines(value: float) -> bool:
    return bool(re.fullmatch(r"9{2,}(\.9+)?", f"{value:.15g}"))


def _is_far_commoner(ordered: Floats, value: float) -> bool:
    """Whether this value comes far more often than any of the ten distinct values on either side."""

    def run_of(each: float) -> range:
        return range(np.searchsorted(ordered, each), np.searchsorted(ordered, each, "right"))

    own = lower = higher = run_of(value)
    most = 0
    for _ in range(10):
        if lower.start > 0:
            lower = run_of(ordered[lower.start - 1])
            most = max(most, len(lower))
        if higher.stop < len(ordered):
            higher = run_of(ordered[higher.stop])
            most = max(most, len(higher))
    return len(own) > 3 + 2 * most


def ranks(legs: Legs, region: Region) -> Iterator[str]:
    """A site that only the distances name, and whose distances are 1 to n in some order."""
    only_site = ~region.served
    count = np.count_nonzero(~only_site)
    if not only_site.any() or count < 3:
        return
    one_to_n = np.arange(1, count + 1)
    sums = np.bincount(legs.start, legs.length, len(only_site))[: len(only_site)]
    for site in np.flatnonzero(only_site & (sums == one_to_n.sum())):
        if np.array_equal(np.sort(legs.length[legs.start == site]), one_to_n):
            yield (
                f"{legs.table.sheet.source}: {region.names[site]!r} is taken for a site, but its numbers are 1 "
                f"to {count}, as ranks are. Delete it, or confirm it by listing the sites with --sites."
            )
