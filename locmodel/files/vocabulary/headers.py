"""What a header may be called. A new synonym goes in LIKELY."""

import re
import shlex
from typing import Any

from .spelling import as_text, squeeze, words_of
from .units import UNITS, split_unit

_PLACE = {
    "id": "id code zoneid zonecode supplyid jiscode コード 市区町村コード 番号",
    "name": "name place placename zonename city town municipality 名前 名称 地名 市区町村 市区町村名",
    "lat": "lat latitude 緯度",
    "lon": "lon lng long longitude 経度",
    "x_km": "xkm",
    "y_km": "ykm",
}
_SITE = {
    "land_price": "landprice 地価",
    "candidate": "candidate 候補",
    "capacity_t": "",
    "minimum_t": "",
}
# For each table and column, the headers that always mean it, as `squeeze` leaves them.
# A header added here would change what an old file means: add it to LIKELY.
HEADERS = {
    "zones": _PLACE | {"demand": "demand demandt demandtday tons tonnes 需要 需要量"} | _SITE,
    "sites": _PLACE | _SITE,
    "supplies": _PLACE,
    "commodities": {
        "id": "id code commodity 品目",
        "name": "name 名称",
        "transport_cost": "transportcost transportrate",
        "delivery_cost": "deliverycost deliveryrate",
    },
    "flows": {
        "supply": "supply supplyid origin from",
        "zone": "zone zoneid destination to",
        "commodity": "commodity commodityid 品目",
        "tons": "tons tonnes tonsday",
    },
    "distances": {"from": "from origin", "to": "to destination", "km": "km distancekm distance 距離"},
    "settings": {"key": "key", "value": "value"},
}  # fmt: skip
_MEANING = {
    kind: {header: column for column, headers in columns.items() for header in headers.split()}
    for kind, columns in HEADERS.items()
}

SITE = "site|facility|warehouse|depot|dc|hub|candidate|plant|cent(er|re)|候補地|拠点|倉庫"
ZONE = "zone|customer|cust|client|demand(point|node)?|需要地|顧客|配送先"
_THING = (
    f"({SITE}|{ZONE}|store|shop|supply|supplier|location|loc|node|point|place|city|town|village"
    "|municipality|county|district|ward|tract|area|店舗|地点|地域|都市|市町村|団体)"
)
_KEY = "(id|no|code|number|コード|番号)"
_END = f"{_THING}?({_KEY}|name|名)?"
_AT = f"({_THING}|intpt|centroid|geo|gps)?"
_DEGREES = r"(dd|deg|degrees|wgs84|\d\d)?"
_LENGTH = f"((in)?({'|'.join(UNITS.values())}))"
# Patterns for the headers that probably mean a column. They count only where it would be missed.
LIKELY = {
    "id": rf"({_THING}|geo|object|feature|f){_KEY}\d*|zip(code)?|post(al)?code|fips|no|郵便番号",
    "name": rf"{_THING}(name|名)?|name(\d+|en|ja)|label|title|nom|nombre",
    "lat": f"{_AT}(lat|latitude?|breite(ngrad)?|緯度|北緯){_DEGREES}",
    "lon": f"{_AT}(lon|lng|long|longitude?|länge(ngrad)?|経度|東経){_DEGREES}",
    "x_km": f"({_AT}(coord|pos)?x(coord?|coordinate|座標)?|easting){_LENGTH}?",
    "y_km": f"({_AT}(coord|pos)?y(coord?|coordinate|座標)?|northing){_LENGTH}?",
    "demand": r"(total|tot|daily|customer)?(demands?|pop|population|weights?|volume|quantity|qty"
    r"|orders|households|inhabitants|residents|einwohner)(total|est|(in)?(tons|tonnes))?\d*"
    "|総?人口(総数)?|世帯数|物量",
    "capacity_t": "capacityt(day)?",
    "minimum_t": "minimumt(day)?",
    "zone": f"({ZONE})({_KEY}|name)?",
    "tons": "demand|quantity|qty|volume|flow|amount",
    "from": f"(from|origin|orig|source|src|start|input|出発地?|起点){_END}"
    f"|({SITE})({_KEY}|name|名)?|infid",
    "to": f"(to|destination|dest|dst|target|end|到着地?|目的地|終点){_END}"
    f"|(?!demand$)({ZONE})({_KEY}|name|名)?|nearfid",
    "km": f"(total|near|road|network|travel|driv(e|ing)|route)?"
    f"((distance|dist|length|距離|{UNITS['time']}){_LENGTH}?|{_LENGTH})(p\\d\\d)?",
}  # fmt: skip


def meaning(kind: str, cell: Any) -> str | None:
    """The column that a header names for certain."""
    return _MEANING[kind].get(squeeze(cell)) or _MEANING[kind].get(split_unit(cell)[0])


def likely(column: str, cell: Any) -> bool:
    forms = squeeze(cell), split_unit(cell)[0]
    return column in LIKELY and any(re.fullmatch(LIKELY[column], form) for form in forms)


def is_code(cell: Any) -> bool:
    """Whether the numbers under this header are labels, and not amounts."""
    labels = {"id", "no", "code", "key", "zip", "index", "number", "phone", "year"}
    return (
        likely("id", cell)
        or bool(labels & {*words_of(cell)})
        or squeeze(cell).endswith(("id", "code"))
    )


def flag(column: str, header: Any = "HEADER") -> str:
    """What to type, to say which header is a column."""
    text = as_text(header)
    return f"--column {shlex.quote(f'{column}={text}')} (columns={ {column: text} })"
