// The browser's half of transfer.py.

const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

export default {
  initialize({ model }) {
    model.on("msg:custom", ({ name }, buffers) => {
      const link = make("a", { href: URL.createObjectURL(new Blob(buffers)), download: name });
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    });
  },
  render({ model, el }) {
    const chooser = make("input", { type: "file", accept: ".json", hidden: true });
    chooser.onchange = async () => {
      const [file] = chooser.files;
      if (file) model.send({ name: file.name }, undefined, [await file.arrayBuffer()]);
      chooser.value = ""; // so that the same file can be opened again
    };
    const className = "jupyter-widgets jupyter-button widget-button";
    const onclick = () => chooser.click();
    el.append(chooser, make("button", { className, textContent: "Open scenario", onclick }));
  },
};
