"""The command line, and the notebook runner."""

from .commands import main

__all__ = ["main"]
