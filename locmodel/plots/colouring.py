"""Which colour each territory gets, in every figure and widget."""

import numpy as np

from ..checks import Floats
from ..solution import Solution
from .canvas import AREAS, TERRITORIES
from .shapes import plane


def territory_colours(plan: Solution) -> dict[int, str]:
    """Each open site's colour. It depends on the plan alone, so one plan always looks the same.

    Each of the first colours has a home zone, and goes to the territory that holds it. The homes
    are busy and far apart, so plans that are alike are mostly coloured alike.
    """
    points = plane(plan.freight.region, plan.freight.region.zones)
    colours: dict[int, str] = {}
    for colour, home in zip(AREAS, _homes(points, plan.problem.volume), strict=True):
        colours.setdefault(int(plan.assignment[home]), colour)

    largest_first = plan.sites[np.argsort(-plan.shares, kind="stable")]
    for site in largest_first.tolist():
        if site not in colours:
            colours[site] = _spare_colour(site, colours, points)
    return colours


def _homes(points: Floats, volume: Floats) -> list[int]:
    """A zone for each of the first colours: each in turn is the busiest and farthest from the rest."""
    weight = np.sqrt(volume) + 1e-12
    km = _km_from(np.average(points, axis=0, weights=weight), points)
    homes = []
    for _ in AREAS:
        home = int((weight * km).argmax())
        homes.append(home)
        km = np.minimum(km, _km_from(points[home], points))
    return homes


def _spare_colour(site: int, colours: dict[int, str], points: Floats) -> str:
    """The first colour that is free or, if none is, the one whose nearest use is farthest."""
    km = _km_from(points[site], points)
    nearest_use = dict.fromkeys(TERRITORIES, np.inf)
    for other, colour in colours.items():
        nearest_use[colour] = min(nearest_use[colour], km[other])
    return max(nearest_use, key=lambda colour: nearest_use[colour])


def _km_from(origin: Floats, points: Floats) -> Floats:
    return np.hypot(*(points - origin).T)
