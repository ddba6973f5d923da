"""Files to and from the browser. Nothing on the server can be read or overwritten this way."""

from collections.abc import Callable
from pathlib import Path

import anywidget


class Transfer(anywidget.AnyWidget):
    """The button that opens a scenario. ipywidgets' own would add a count of files to its label."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")

    def __init__(self, opened: Callable[[str, bytes], None]) -> None:
        super().__init__()
        self.on_msg(lambda _, content, buffers: opened(content["name"], b"".join(buffers)))

    def offer(self, name: str, content: bytes) -> None:
        """A file is made when it is asked for, so it can never be out of date."""
        self.send({"name": name}, [content])
