"""An analyst's region, in euros. The towns are real; the demand and the rates are made up."""

import io

import pandas as pd

import locmodel as lm

FILES = {
    "zones.csv": """name,lat,lon,demand
Munich,48.14,11.58,300
Nuremberg,49.45,11.08,210
Augsburg,48.37,10.90,150
Regensburg,49.01,12.10,110
Ingolstadt,48.77,11.43,100
Würzburg,49.79,9.95,95
Fürth,49.48,10.99,90
Erlangen,49.60,11.00,80
Bamberg,49.89,10.89,60
Bayreuth,49.95,11.58,55
Landshut,48.54,12.15,55
Kempten,47.73,10.31,50
Rosenheim,47.86,12.12,45
Passau,48.57,13.43,40
""",
    "supplies.csv": "name,lat,lon\nUlm gate,48.40,9.99\nHof gate,50.31,11.91\n",
    "commodities.csv": "id,transport_cost,delivery_cost\ngoods,0.08,0.35\n",
    "settings.csv": "key,value\nname,Bavaria\ncurrency,EUR\n",
}
PRICES = {"floor_price": 0.2, "land_a": 0.03}
CAPACITY = 340  # t/day: four centers cannot hold the 1,440


def bavaria(**others):
    """`others` replace its tables."""
    tables = {name.removesuffix(".csv"): pd.read_csv(io.StringIO(FILES[name])) for name in FILES}
    return lm.read_region(**tables | others)


def priced(centers=4, **parameters):
    return lm.Scenario(centers=centers, parameters=lm.Parameters(**PRICES | parameters))
