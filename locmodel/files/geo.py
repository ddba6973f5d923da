"""WKT and borders."""

from typing import Any

import numpy as np

from .columns import Table
from .sheets import Sheet
from .vocabulary.numbers import WKT
from .vocabulary.spelling import as_text


def take_wkt(table: Table) -> None:
    """Place a table by its first column of well-known text, as in POINT (139.7 35.7), if it has one."""
    for header, at in table.extra.items():
        texts = list(map(as_text, table.cells(at)))
        if any(map(WKT.match, texts)):
            import shapely

            from .geometry import placed

            shapes = list(shapely.from_wkt(np.array(texts, object), on_invalid="ignore"))
            table.sheet = placed(table.sheet, shapes, None, table.row)
            table.take("geometry", [at])
            table.notes.append(f"{table.kind}: {header!r} is read as longitude and latitude")
            return


def borders(sheet: Sheet, ids: list[str]) -> dict[str, Any] | None:
    """The sheet's polygons, as `Region.borders` holds them."""
    if sheet.shapes is None:
        return None
    features = [
        {"type": "Feature", "properties": {"id": key}, "geometry": shape.__geo_interface__}
        for key, shape in zip(ids, sheet.shapes, strict=True)
        if shape is not None and shape.area
    ]
    return {"type": "FeatureCollection", "features": features} if features else None
