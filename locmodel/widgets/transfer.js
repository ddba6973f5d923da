// The browser's half of transfer.py.

const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

function download({ name }, buffers) {
  const link = make("a", { href: URL.createObjectURL(new Blob(buffers)), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export default {
  async initialize({ model }) {
    const wire = await wireOf(model);
    wire.on("msg:custom", download);
  },
  async render({ model, el }) {
    const wire = await wireOf(model);
    const chooser = make("input", { type: "file", accept: ".json", hidden: true });
    chooser.onchange = async () => {
      const [file] = chooser.files;
      if (file) wire.send({ name: file.name }, undefined, [await file.arrayBuffer()]);
      chooser.value = ""; // so that the same file can be opened again
    };
    const className = "jupyter-widgets jupyter-button widget-button";
    const onclick = () => chooser.click();
    el.append(chooser, make("button", { className, textContent: "Open scenario", onclick }));
  },
};
