"""The model that stands in for the paper's goods-flow survey. Nothing here is the paper's."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..checks import Floats
from ..freight import Freight
from ..region import Region, straight_km

TOTAL_DEMAND_T = 49_867  # Table 1: the one published number in this file
TOKYO_STATION = (35.6812, 139.7671)
CAVEAT = "Reconstructed data: real geography and modelled demand, not the paper's survey."

# Six expressway gates at the region's edge, and three port and industrial areas within it.
SUPPLIES = pd.DataFrame(
    [
        ("S1", "Tomei gate", 35.36, 139.00),
        ("S2", "Chuo gate", 35.63, 139.11),
        ("S3", "Kan-etsu gate", 36.27, 139.10),
        ("S4", "Tohoku gate", 36.22, 139.58),
        ("S5", "Joban gate", 35.96, 139.97),
        ("S6", "Higashi-Kanto gate", 35.93, 140.56),
        ("S7", "Tokyo port", 35.61, 139.78),
        ("S8", "Keihin", 35.49, 139.73),
        ("S9", "Keiyo", 35.54, 140.07),
    ],
    columns=["id", "name", "lat", "lon"],
)

GATES = 6

# The paper's eight classes. Bulk goods are cheap to carry, and perishable or small lots dear.
COMMODITIES = pd.DataFrame(
    [
        ("K1", "Agricultural and marine", 0.10, 1.3),
        ("K2", "Forest", 0.03, 0.9),
        ("K3", "Mineral", 0.10, 0.6),
        ("K4", "Metal and machine", 0.18, 1.1),
        ("K5", "Chemical", 0.22, 0.8),
        ("K6", "Light industrial", 0.18, 1.1),
        ("K7", "Other industrial", 0.10, 1.3),
        ("K8", "Special", 0.09, 1.0),
    ],
    columns=["id", "name", "share", "relative_rate"],
)

# How strongly each commodity (row) leans to each supply point (column).
AFFINITY = np.array(
    [
        [2, 1, 2, 3, 3, 3, 2, 1, 1],  # farms to the north and east, and imports
        [1, 2, 3, 3, 1, 1, 3, 1, 1],  # mountains, and timber through the port
        [1, 3, 3, 3, 2, 1, 1, 1, 2],  # quarries
        [3, 1, 2, 2, 2, 2, 1, 3, 3],  # the Tokai factories and the coastal steelworks
        [1, 1, 1, 1, 1, 2, 1, 4, 4],  # the coastal refineries
        [3, 1, 2, 2, 2, 1, 3, 2, 1],  # food and paper
        [2, 1, 2, 2, 1, 1, 3, 2, 1],  # consumer goods
        [1, 1, 1, 1, 1, 1, 2, 2, 1],  # mixed loads and waste
    ],
    float,
)

# The port and industrial municipalities on Tokyo Bay, from Kimitsu round to Kanazawa.
BAY = [
    "12225", "12206", "12229", "12219", "12100", "12216", "12204", "12203", "12227", "13108",
    "13102", "13103", "13109", "13111", "14131", "14101", "14102", "14104", "14107", "14108",
]  # fmt: skip


@dataclass(frozen=True)
class Demand:
    """The numbers that the paper leaves out. The defaults are assumed; `make calibrate` fits them."""

    transport_rate: float = 90.0  # yen/t·km, averaged over commodities
    delivery_rate: float = 320.0
    decay_per_km: float = 0.02  # how strongly a zone prefers a near supply point
    bay_factor: float = 1.5  # freight a head on the bay, against the rest
    ward_factor: float = 1.0  # likewise in Tokyo's 23 wards
    supply_weights: tuple[float, ...] = (1.0,) * len(SUPPLIES)
    land_curve: str = "log10_km"  # as printed
    # The freedoms that only the fit to all the claims has.
    land_floor_km: float | None = None  # sets the unit of distance in the printed log10
    inland: float = 0.0  # the gates lie this fraction of the way to Tokyo Station
    elasticity: float = 1.0  # demand grows as population ** elasticity

    @property
    def supply_points(self) -> Floats:
        points = SUPPLIES[["lat", "lon"]].to_numpy(copy=True)
        points[:GATES] += self.inland * (TOKYO_STATION - points[:GATES])
        return points

    @property
    def supply_shares(self) -> Floats:
        return np.array(self.supply_weights) / sum(self.supply_weights)

    @property
    def rates(self) -> tuple[Floats, Floats]:
        """Transport and delivery, in yen/t·km for each commodity."""
        relative = COMMODITIES["relative_rate"].to_numpy()
        relative = relative / np.average(relative, weights=COMMODITIES["share"])
        return (self.transport_rate * relative).round(2), (self.delivery_rate * relative).round(2)

    def tons(self, zones: pd.DataFrame) -> Floats:
        """[i, l, k]: a gravity model, balanced so that each supply point ships its share."""
        ids = zones["id"].to_numpy(str)
        weight = zones["population"].to_numpy(float) ** self.elasticity
        weight = weight * np.where(np.isin(ids, BAY), self.bay_factor, 1)
        weight *= np.where(np.char.startswith(ids, "131"), self.ward_factor, 1)
        wanted = np.outer(weight / weight.sum(), COMMODITIES["share"].to_numpy())
        km = straight_km(self.supply_points, zones[["lat", "lon"]].to_numpy(), True)
        near, pull = np.exp(-self.decay_per_km * km), self.supply_shares
        for _ in range(200):
            lean = AFFINITY.T * pull[:, None]
            draw = wanted / (near.T @ lean)
            excess = (near @ draw * lean).sum(axis=1) / self.supply_shares
            if abs(excess - 1).max() < 1e-6:
                break
            pull = pull / excess
        return TOTAL_DEMAND_T * near[:, :, None] * lean[:, None, :] * draw

    def region(self, zones: pd.DataFrame, outline: dict | None = None) -> Region:
        # Whole grams, none of them 0, with the rounding left in the largest flow.
        grams = np.maximum(1, (self.tons(zones).ravel() * 1e6).round())
        grams[grams.argmax()] += TOTAL_DEMAND_T * 1e6 - grams.sum()
        keys = pd.MultiIndex.from_product(
            [SUPPLIES["id"], zones["id"], COMMODITIES["id"]], names=["supply", "zone", "commodity"]
        )
        transport, delivery = self.rates
        supplies = SUPPLIES.copy()
        supplies[["lat", "lon"]] = self.supply_points
        if self.inland:  # no longer at the region's edge
            supplies["name"] = supplies["name"].str.replace("gate", "corridor")
        return Region(
            zones=zones,
            supplies=supplies,
            commodities=COMMODITIES[["id", "name"]].assign(
                transport_cost=transport, delivery_cost=delivery
            ),
            flows=keys.to_frame(index=False).assign(tons=grams / 1e6),
            center=TOKYO_STATION,
            land_curve=self.land_curve,
            land_floor_km=self.land_floor_km,
            outline=outline,
            caveat=CAVEAT,
        )

    def apply(self, freight: Freight) -> Freight:
        """Tokyo's arrays with this demand: `Freight.of(self.region(...))` without the tables."""
        tons, (transport, delivery) = self.tons(freight.region.zones), self.rates
        region = replace(
            freight.region, land_curve=self.land_curve, land_floor_km=self.land_floor_km
        )
        return replace(
            freight,
            region=region,
            inbound_km=straight_km(region.points(region.zones), self.supply_points, True),
            volume=tons.sum(axis=(0, 2)),
            tons=tons.sum(axis=2).T,
            transport_yen_km=(tons @ transport).T,
            delivery_yen_km=tons.sum(axis=0) @ delivery,
        )
