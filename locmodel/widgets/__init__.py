"""The panel, the map and the stepper, and computed text for notebooks. Display only."""

from .display import Shown, literal, say, source
from .stepper import Stepper, plot_ends

__all__ = ["Shown", "Stepper", "literal", "plot_ends", "say", "source"]
