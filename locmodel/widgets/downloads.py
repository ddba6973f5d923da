"""Files for the browser to save. Nothing on the server can be overwritten this way."""

import anywidget


class Downloads(anywidget.AnyWidget):
    """An invisible widget. A file is made when it is asked for, so it can never be out of date."""

    _esm = """
    export default {
      initialize({ model }) {
        model.on("msg:custom", ({ name }, buffers) => {
          const link = document.createElement("a");
          link.href = URL.createObjectURL(new Blob(buffers));
          link.download = name;
          link.click();
          setTimeout(() => URL.revokeObjectURL(link.href), 60000);
        });
      },
      render() {},
    };
    """

    def offer(self, name: str, content: bytes) -> None:
        self.send({"name": name}, [content])
