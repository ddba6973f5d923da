"""Reading regions, and writing plans.

`reader.py` takes each table through these stages. None changes its input, and each only adds to
the log. `opening` turns the user's sources into a `Sheet` of cells for each table. `columns` finds
its header and each column's role, which makes it a `Table`. `values` reads that into the region
format. The places go first, as `matrices` needs their ids to make a `Table` of the distances or the
flows, and `matrices/sides.py` alone decides which side is which. `building` makes the `Region`, once,
and `plausibility` warns of what looks wrong in it. Every stage may ask `vocabulary` what a text means:
a header's synonym goes in `LIKELY`, in `vocabulary.py`.
"""

from .instances import read_instance
from .reader import read_region
from .table import RegionError
from .template import TEMPLATE, example_region

__all__ = ["TEMPLATE", "RegionError", "example_region", "read_instance", "read_region"]
