"""Run the notebooks in order, and keep each only if it ran to its end."""

import importlib.util
import io
import json
import os
import re
import shutil
import sys
import tempfile
import textwrap
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..files.disk import HOME, write_file
from ..replication.study import SEED, STARTS, output_folder

WIDGET = "application/vnd.jupyter.widget-view+json"
# nbgrader locks a cell by setting `editable` and `deletable` to false, so these are kept as they are.
GRADING_METADATA = ("nbgrader", "editable", "deletable")


def require_tools(*others: str) -> None:
    tools = ("papermill", "ipykernel", "ipywidgets", *others)
    if missing := [name for name in tools if importlib.util.find_spec(name) is None]:
        raise ValueError(
            f"running the notebooks needs {', '.join(missing)}. Install locmodel[notebooks]: "
            "in a checkout, pip install '.[notebooks]'"
        )


def copy_project(folder: Path, overwrite: bool = True) -> None:
    if folder.resolve() == HOME.resolve():
        raise ValueError(f"{folder} is where the notebooks come from: use --in-place")
    for part in ("notebooks", "data"):
        for source in (HOME / part).rglob("*"):
            name = source.relative_to(HOME)
            hidden = any(step.startswith(".") for step in name.parts)
            if source.is_file() and not hidden and (overwrite or not (folder / name).exists()):
                write_file(folder / name, source.read_bytes())


@contextmanager
def _own_kernel() -> Iterator[None]:
    """Make `python3` mean this interpreter, whatever kernels the user has installed."""
    quiet = "--log-level=CRITICAL"  # a normal shutdown may log its interrupt as an error
    spec = {
        "argv": [sys.executable, "-m", "ipykernel_launcher", quiet, "-f", "{connection_file}"],
        "display_name": "Python 3",
        "language": "python",
    }
    before = dict(os.environ)
    with tempfile.TemporaryDirectory() as folder:
        write_file(Path(folder, "kernels", "python3", "kernel.json"), json.dumps(spec))
        paths = filter(None, [folder, os.environ.get("JUPYTER_PATH")])
        os.environ.update(JUPYTER_PATH=os.pathsep.join(paths), LOCMODEL_QUIET="1")
        try:
            yield
        finally:
            os.environ.clear()
            os.environ.update(before)


def tidy(notebook: Any) -> None:
    """Remove what differs from run to run or names this machine: times, paths and widget state."""
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        cell.metadata = {
            key: value
            for key, value in cell.metadata.items()
            if key in GRADING_METADATA or (value and key in ("tags", "jupyter"))
        }
        if cell.cell_type != "code":
            continue
        outputs: list[Any] = []
        for output in cell.outputs:
            if WIDGET in output.get("data", {}):
                output.data = {"text/plain": "Run this cell in JupyterLab to use the widget."}
            if (
                outputs
                and output.output_type == "stream"
                and outputs[-1].get("name") == output.name
            ):
                outputs[-1].text += output.text
            else:
                outputs.append(output)
        cell.outputs = outputs


class _Notices(io.StringIO):
    """Stands in for a notebook's output, and passes on at once that a saved result is not reused."""

    def write(self, text: str) -> int:
        for notice in re.findall(r"^Not reusing .*", text, re.MULTILINE):
            print(f"\n  {notice}", end="", flush=True)
        return len(text)


def _failure(source: Path, index: int, code: str, name: str, value: str) -> ValueError:
    return ValueError(
        f"{source.name} failed in cell {index + 1}:\n{textwrap.indent(code, '    ')}\n"
        f"{name}: {value}\nThe notebook file is unchanged."
    )


def _errors(book: Any) -> Iterator[tuple[int, Any]]:
    """Those that papermill lets pass, each with its cell: sys.exit(), and a widget's callback."""
    saved = book.metadata.get("widgets", {}).get(WIDGET.replace("view", "state"), {})
    models = saved.get("state", {})
    held = [o for model in models.values() for o in model["state"].get("outputs", ())]
    code = [(n, cell.outputs) for n, cell in enumerate(book.cells) if cell.cell_type == "code"]
    for index, outputs in code:
        yield from ((index, o) for o in outputs if o["output_type"] == "error")
    # An Output widget keeps its errors to itself, and does not say which cell ran the callback.
    shown = [n for n, outputs in code if any(WIDGET in o.get("data", {}) for o in outputs)]
    yield from (((shown or [0])[-1], o) for o in held if o["output_type"] == "error")


def run_notebook(source: Path, target: Path, parameters: dict[str, Any]) -> None:
    """Execute `source` in its own folder. `target` is written only after the last cell has run."""
    import nbformat
    import papermill

    book = nbformat.read(source, 4)  # given a path, papermill would fill in any braces in it
    declared = "\n".join(c.source for c in book.cells if "parameters" in c.metadata.get("tags", ()))
    own = {name: v for name, v in parameters.items() if re.search(rf"^{name}\b", declared, re.M)}
    try:
        with _own_kernel():
            done = papermill.execute_notebook(
                book,
                None,
                own,
                kernel_name="python3",
                cwd=source.parent,
                progress_bar=False,
                stdout_file=_Notices(),
            )
    except papermill.PapermillExecutionError as error:
        raise _failure(source, error.cell_index, error.source, error.ename, error.evalue) from None
    for index, shown in _errors(done):
        raise _failure(source, index, done.cells[index].source, shown["ename"], shown["evalue"])
    tidy(done)
    write_file(target, nbformat.writes(nbformat.from_dict(done)) + "\n")


def reproduce(root: Path, starts: int = STARTS, seed: int = SEED, only: str = "") -> Path:
    """Run root/notebooks, or those whose names begin with `only`. Returns the output folder."""
    root = root.resolve()
    out, parameters = output_folder(root, starts, seed), {}
    notebooks = sorted(
        p for p in root.glob("notebooks/[0-9][0-9]_*.ipynb") if p.name.startswith(only)
    )
    if not notebooks:
        raise ValueError(f"{root / 'notebooks'} holds no numbered notebook {only}".strip())
    if out != root:
        parameters = {"STARTS": starts, "SEED": seed}
        shutil.rmtree(out / "data" / "results", ignore_errors=True)  # every sweep runs afresh
    for notebook in notebooks:
        print(f"{notebook.name} ...", end="", flush=True)
        began = time.monotonic()
        try:
            run_notebook(notebook, out / "notebooks" / notebook.name, parameters)
        finally:
            print(f" {time.monotonic() - began:.0f} s", flush=True)
    return out
