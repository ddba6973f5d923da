"""Which side of a table of distances holds the zones, and which sites the other side names.

These functions see only ids and headers. A matrix's first side is its rows.
"""

import re
from collections.abc import Set

from .vocabulary.headers import SITE, ZONE
from .vocabulary.spelling import loosely, squeeze

Sides = tuple[Set[str], Set[str]]


def overlap(a: Set[str], b: Set[str]) -> float:
    """From 0, where the sets share nothing, to 1, where they are equal."""
    return len(a & b) / (len(a | b) or 1)


def zones_first(sides: Sides, zones: Set[str], sites: Set[str]) -> bool | None:
    """Whether the ids put the zones on the first side. None if they cannot tell."""
    first, second = sides
    turned = overlap(first, zones) + overlap(second, sites)
    straight = overlap(second, zones) + overlap(first, sites)
    return None if turned == straight else turned > straight


def header_says(header: str) -> str | None:
    """ "zones" or "sites", for a header such as "Customer ID" or a corner such as "depot/client"."""
    word = squeeze(re.split(r"[/\\]", header)[0])
    for kind, words in {"zones": ZONE, "sites": f"{SITE}|facilitie"}.items():
        if re.fullmatch(f"(from|to)?({words})s?(id|no|code|number|name|名)?", word):
            return kind
    return None


def names_sites(zone_side: Set[str], other_side: Set[str], zones: Set[str], complete: bool) -> bool:
    """Whether the other side lists the candidate sites, where no table does.

    If not, it holds zones too, and whatever is misspelt or left out is reported as an error.
    """
    strangers, shared = other_side - zones, other_side & zones
    holds_zones = zone_side == zones or (not shared and overlap(zone_side, zones) > 0.5)
    misspelt = {*map(loosely, strangers)} & {*map(loosely, zones)}
    # A long table may simply lack some pairs. A matrix, or a column of depots, is `complete`.
    chosen = not shared or (complete and len(other_side) != len(zones))
    return bool(other_side) and holds_zones and chosen and not misspelt
