"""Moved to `vocabulary`."""

from .vocabulary import readings as readings
