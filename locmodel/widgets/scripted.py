"""Widgets that bring their own JavaScript."""

from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as w
import traitlets


def asset(name: str) -> str:
    """A file of this folder, as text: anywidget would watch a path for edits, on a thread."""
    return (Path(__file__).parent / name).read_text("utf-8")


class Wire(w.Widget):
    """A plain ipywidgets model, which carries a scripted widget's state and messages.

    anywidget gives its own model two seconds to start in the browser. If the browser is busy for
    longer, that model drops all that the kernel ever sends to it. A plain model has no such limit.
    """


class Scripted(anywidget.AnyWidget):
    """Its script finds the `wire` with `wireOf(model)`. No trait of its own may change later."""

    wire = traitlets.Instance(Wire).tag(sync=True, **w.widget_serialization)

    def __init__(self, wire: Wire, css_class: str, **traits: Any) -> None:
        super().__init__(wire=wire, _dom_classes=[css_class], **traits)


class Keys(anywidget.AnyWidget):
    """Unseen. In the output that holds it, keys go to the controls and not to JupyterLab's shortcuts."""

    _esm = asset("keys.js")

    def __init__(self) -> None:
        super().__init__(_dom_classes=["locmodel-keys"], layout={"display": "none"})
