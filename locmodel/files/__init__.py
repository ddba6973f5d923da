"""Reading regions, and writing plans.

`reader.py` takes each table through these stages. None changes its input, and each only adds to
the log.

1. `opening` turns the user's sources into a `Sheet` of cells for each table.
2. `headers` finds its header, which makes it a `Table`, and `columns` gives each column its role.
3. `places`, `values` and `settings` read that into the region format. The places go first.
4. `matrices` needs their ids to read the distances and the flows. Its `__init__.py` gives the order
   in which evidence counts.
5. `building` makes the `Region`, once, and `plausibility` warns of what looks wrong in it.

Every stage may ask `vocabulary` what a text means. A header's synonym goes in its `LIKELY`.
"""

from .instances import read_instance
from .reader import read_region
from .sheet import RegionError
from .template import TEMPLATE, example_region

__all__ = ["TEMPLATE", "RegionError", "example_region", "read_instance", "read_region"]
