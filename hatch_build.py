"""Put in the wheel what `reproduce`, `lab` and `handout` need: the data and the bare notebooks."""

import json
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

DATA = (
    "data/raw/[!.]*",
    "data/README.md",
    "data/tokyo*/*.csv",
    "data/*.geojson",
    "data/tokyo/*.geojson",
    "data/results/**/*.json",
)
NOTEBOOKS = ("notebooks/[0-9][0-9]_*.ipynb", "notebooks/supplement/[0-9][0-9]_*.ipynb")


class Bundle(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch, root = tempfile.TemporaryDirectory(), Path(self.root)
        if version == "editable":  # a checkout has them beside the package
            return
        files = {path: path.relative_to(root) for pattern in DATA for path in root.glob(pattern)}
        for path in (path for pattern in NOTEBOOKS for path in root.glob(pattern)):
            book = json.loads(path.read_text("utf-8"))
            for cell in book["cells"]:
                if cell["cell_type"] == "code":
                    cell.update(outputs=[], execution_count=None)
            bare = Path(self.scratch.name, path.name)
            bare.write_text(json.dumps(book, indent=1), "utf-8")
            files[bare] = path.relative_to(root)
        for source, name in files.items():
            build_data["force_include"][str(source)] = f"locmodel/bundle/{name.as_posix()}"

    def finalize(self, *_: Any) -> None:
        self.scratch.cleanup()
