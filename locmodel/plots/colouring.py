"""Which colour each territory gets, in every figure and widget."""

import numpy as np

from ..solution import Solution
from .canvas import AREAS, TERRITORIES
from .shapes import plane


def territory_colours(plan: Solution) -> dict[int, str]:
    """Each open site's colour. It depends on the plan alone, so one plan always looks the same.

    Each of the first colours has a home zone, and goes to the territory that holds it. The homes
    are busy and far apart, so plans that are alike are mostly coloured alike.
    """
    points = plane(plan.freight.region, plan.freight.region.zones)
    weight = np.sqrt(plan.problem.volume) + 1e-12
    km = np.hypot(*(points - np.average(points, axis=0, weights=weight)).T)
    colours: dict[int, str] = {}
    for colour in AREAS:
        home = (weight * km).argmax()
        colours.setdefault(int(plan.assignment[home]), colour)
        km = np.minimum(km, np.hypot(*(points - points[home]).T))

    for site in plan.sites[np.argsort(-plan.shares, kind="stable")].tolist():
        # The others take the first free colour, or past twenty the one whose nearest use is farthest.
        away = dict.fromkeys(TERRITORIES, np.inf)
        for other, colour in colours.items():
            away[colour] = min(away[colour], np.hypot(*(points[site] - points[other])))
        colours.setdefault(site, max(away, key=away.__getitem__))
    return colours
