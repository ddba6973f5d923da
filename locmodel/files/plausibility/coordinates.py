"""Places that seem not to be where they belong."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...checks import Bools, Floats
from ...region import DEGREES, PLANE, Region, axes_of, straight_km
from ...units import KM_IN
from ..places import Places
from ..vocabulary import stated_unit

FARTHEST_KM = 100_000  # beyond any grid's false origin
_SLIPS = {
    "lost a minus sign on its longitude": lambda p: p * [1, -1],
    "lost a minus sign on its latitude": lambda p: p * [-1, 1],
    "lost both its minus signs": lambda p: -p,
    "latitude and longitude swapped": lambda p: np.where(abs(p[:, 1:]) <= 90, p[:, ::-1], p),
}


def off_the_grid(places: Places, routed: bool) -> Iterator[str]:
    """An x or a y that is too large for its unit."""
    frame, table, unit = places
    if unit not in KM_IN:
        return
    km = abs(frame[PLANE].to_numpy()).max(axis=1)
    if km.max() <= FARTHEST_KM:
        return
    x, y = map(table.title, PLANE)
    flag_sets_the_unit = stated_unit(x) not in KM_IN and not routed
    remedy = "give --distance-unit m" if flag_sets_the_unit else "head them 'x (m)' and 'y (m)'"
    yield (
        f"{table.sheet.source}, row {table.row(km.argmax())}: a coordinate of "
        f"{km.max() / KM_IN[unit]:,.0f} {unit} is on no map of the Earth. If {x} and {y} are metres, "
        f"{remedy}."
    )


def failed_geocodes(places: Places, zones: pd.DataFrame) -> Iterator[str]:
    """A place at 0, 0, or one that is far from the zones and would be among them but for a slip."""
    axes = axes_of(places.frame)
    if not axes or not axes_of(zones):
        return
    spherical = axes == DEGREES
    points, rest = places.frame[axes].to_numpy(), zones[axes].to_numpy()
    if rest.any():
        rest = rest[rest.any(axis=1)]  # leave out those at 0, 0
    middle = np.median(rest, axis=0, keepdims=True)
    km = straight_km(points, middle, spherical)[:, 0]
    spread = straight_km(rest, middle, spherical)[:, 0]
    usual = float(np.median(spread))
    reach = max(50, 4 * usual)

    zero = _at_zero(points, km, usual, spherical)
    if zero.any():
        yield (
            f"{places.rows(zero)}: a coordinate of exactly 0, as in 0, 0, is what a failed "
            "geocode leaves. Give the true coordinates, or delete the row."
        )
    if not spherical:
        return
    far = (km > reach) & ~zero
    copied = far & (points[:, 0] == points[:, 1])
    if copied.any():
        yield (
            f"{places.rows(copied)}: far from the other places, with the same number for "
            "latitude and longitude, as if one was copied over the other. Give the true coordinates."
        )
    if (far & ~copied).any():
        yield from _slips(places, far & ~copied, rest[spread <= reach][:2000], usual)


def _at_zero(points: Floats, km: Floats, usual: float, spherical: bool) -> Bools:
    """The points whose 0 is no real coordinate. Each lies `km` from the middle, and zones `usual`."""
    both = ~points.any(axis=1)
    if not spherical:  # 0, 0 is open sea on the globe, but on a plane it is often the first place
        return both & (km > max(1000, 50 * usual))
    one = (points == 0).any(axis=1)
    return both | (one & (km > max(1000, 4 * usual)))


def _slips(places: Places, far: Bools, near: Floats, usual: float) -> Iterator[str]:
    """The `far` places that a lost sign or a swap would bring among the `near` points."""
    points = places.frame[DEGREES].to_numpy()[far]
    gap = straight_km(points, near, True).min(axis=1)
    mended = [straight_km(mend(points), near, True).min(axis=1) for mend in _SLIPS.values()]
    # A slip fits if undoing it brings the place far closer to the others than it is now.
    close_enough = np.maximum(gap / 10, np.minimum(2 * usual, gap / 4))
    fits = np.array(mended) < close_enough
    # Near Greenwich or the equator a true place may fit by chance, if others lie about as far out.
    farthest_true = gap[~fits.any(axis=0)].max(initial=0)
    unexplained = gap > min(300, 2 * farthest_true)

    for slip, fitting in zip(_SLIPS, fits, strict=True):
        explained = fitting & unexplained
        unexplained &= ~fitting
        if explained.any():
            marks = far.copy()
            marks[far] = explained
            yield (
                f"{places.rows(marks)}: {gap[explained].min():,.0f} km from the other places, "
                f"but among them if it has {slip}. It may be right, as a far island is. If not, correct it."
            )


def supplies_with_zones_ids(supplies: Places, zones: Places, region: Region) -> Iterator[str]:
    """A supply point with a zone's id takes that zone's distances, but two tables may just both count from 1."""
    if supplies.table.sheet.rows == zones.table.sheet.rows:  # one table, given for both
        return
    ids, zone_ids = region.supplies["id"], region.zones["id"]
    if region.located:
        points = region.points(region.supplies)
        km = straight_km(points, region.points(region.zones), region.spherical)
        doubtful = zone_ids.to_numpy()[km.argmin(axis=1)] != ids.to_numpy()
    else:
        doubtful = ids.str.isdigit().to_numpy()
    marks = ids.isin(zone_ids).to_numpy() & doubtful
    if marks.any():
        yield (
            f"{supplies.rows(marks)}: this supply point has a zone's id, so it is given "
            "that zone's distances. If it does not lie in that zone, give it another id."
        )
