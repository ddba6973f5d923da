"""Four towns on a line, for the tests of the model."""

import pandas as pd

import locmodel as lm

TOWNS = pd.DataFrame(
    {
        "id": [1, 2, 3, 4],
        "name": list("ABCD"),
        "x_km": [0, 10, 20, 90],
        "y_km": 0,
        "demand": [1, 9, 1, 0],
    }
)


def priced(currency=None, rates=None, zones=TOWNS, **settings):
    settings |= {"currency": currency} if currency else {}
    commodities = {"id": ["k"], "transport_cost": rates, "delivery_cost": rates}
    return lm.read_region(
        zones,
        commodities=pd.DataFrame(commodities) if rates else None,
        settings=pd.DataFrame(settings.items(), columns=["key", "value"]) if settings else None,
    )
