"""Files to and from the browser. Nothing on the server can be read or overwritten this way."""

from collections.abc import Callable

from .scripted import Scripted, Wire, asset


class Transfer(Scripted):
    """The button that opens a scenario. ipywidgets' own would add a count of files to its label."""

    _esm = asset("scripted.js") + asset("transfer.js")

    def __init__(self, opened: Callable[[str, bytes], None]) -> None:
        super().__init__(Wire(), "locmodel-transfer")
        self.wire.on_msg(lambda _, content, buffers: opened(content["name"], b"".join(buffers)))

    def offer(self, name: str, content: bytes) -> None:
        """A file is made when it is asked for, so it can never be out of date."""
        self.wire.send({"name": name}, [content])
