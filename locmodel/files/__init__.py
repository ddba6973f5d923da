"""Reading regions, and writing plans."""

from .instances import read_instance
from .reader import read_region
from .sheets import RegionError
from .template import TEMPLATE, example_region

__all__ = ["TEMPLATE", "RegionError", "example_region", "read_instance", "read_region"]
