"""Moved to `vocabulary.numbers`."""

from .vocabulary.numbers import readings as readings
