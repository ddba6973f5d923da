"""The Tokyos that the panel offers: three fits, each in straight lines or by road."""

from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from ..region import Region
from ..scenarios.saving import fingerprint
from ..tokyo.build import load_tokyo

FITS: dict[bool | str, str] = {
    "all": "All the paper's claims",
    True: "Seven claims (blind)",
    False: "Nothing (assumed)",
}


class Tokyo(NamedTuple):
    """The arguments of `load_tokyo`."""

    fitted: bool | str
    roads: bool


TOKYOS = [Tokyo(fitted, roads) for roads in (False, True) for fitted in FITS]


@cache
def region_of(tokyo: Tokyo) -> Region:
    """All panels share it, so it must not be handed out."""
    return load_tokyo(*tokyo).snapshot()


def which_tokyo(region: Region) -> Tokyo | None:
    """None for any other region, and for an edited Tokyo, whose edits a switch would lose."""
    for fitted in FITS:
        straight = region_of(Tokyo(fitted, False))
        if not region.zones["id"].equals(straight.zones["id"]):
            return None
        tokyo = Tokyo(fitted, region.distances is not None)
        if region.flows.equals(straight.flows):
            return tokyo if _is_unedited(region, region_of(tokyo)) else None
    return None


def tokyo_with_fingerprint(saved: str | None) -> Tokyo | None:
    """The Tokyo for which a scenario was saved, if it is one of these."""
    return next((tokyo for tokyo in TOKYOS if fingerprint(region_of(tokyo)) == saved), None)


def _is_unedited(region: Region, original: Region) -> bool:
    ours, theirs = vars(original), vars(region.snapshot())
    return all(_same(ours[name], theirs[name]) for name in ours)


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, pd.DataFrame):
        return ours.equals(theirs)
    return not isinstance(theirs, pd.DataFrame) and bool(ours == theirs)
