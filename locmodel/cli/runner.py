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

from ..files.disk import write_file
from ..home import HOME
from ..replication.gallery import REGION_NOTEBOOK, write_tokyo_page
from ..replication.study import SEED, STARTS, output_folder

WIDGET = "application/vnd.jupyter.widget-view+json"
# nbgrader locks a cell by setting `editable` and `deletable` to false, so these are kept as they are.
GRADING_METADATA = ("nbgrader", "editable", "deletable")


def require_tools(*others: str) -> None:
    """Running notebooks needs packages that a plain install leaves out. Say how to get them."""
    tools = ("papermill", "ipykernel", "ipywidgets", *others)
    if missing := [name for name in tools if importlib.util.find_spec(name) is None]:
        raise ValueError(
            f"running the notebooks needs {', '.join(missing)}. Install locmodel[notebooks]: "
            "in a checkout, pip install '.[notebooks]'"
        )


def copy_project(folder: Path, overwrite: bool = True) -> None:
    """Copy the notebooks and their data into `folder`, without hidden files such as checkpoints."""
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
            is_stream = output.output_type == "stream"
            if is_stream and outputs and outputs[-1].get("name") == output.name:
                outputs[-1].text += output.text  # where a stream is split depends on timing
            else:
                outputs.append(output)
        cell.outputs = outputs


class _Notices(io.StringIO):
    """Receives what a notebook prints, and repeats each "Not reusing" line, which means a wait."""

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
    """The errors that papermill does not raise, each with the index of its cell.

    They come from `sys.exit()`, and from exceptions in a widget's callback.
    """
    saved = book.metadata.get("widgets", {}).get(WIDGET.replace("view", "state"), {})
    models = saved.get("state", {})
    in_widgets = [o for model in models.values() for o in model["state"].get("outputs", ())]
    code = [(n, cell.outputs) for n, cell in enumerate(book.cells) if cell.cell_type == "code"]
    for index, outputs in code:
        yield from ((index, o) for o in outputs if o["output_type"] == "error")
    # An Output widget keeps its errors to itself, and does not say which cell ran the callback.
    # We blame the last cell that shows a widget.
    widget_cells = [n for n, outputs in code if any(WIDGET in o.get("data", {}) for o in outputs)]
    blamed = max(widget_cells, default=0)
    yield from ((blamed, o) for o in in_widgets if o["output_type"] == "error")


def run_notebook(source: Path, target: Path, parameters: dict[str, Any]) -> None:
    """Execute `source` in its own folder. `target` is written only after the last cell has run."""
    import nbformat
    import papermill

    book = nbformat.read(source, 4)  # given a path, papermill would fill in any braces in it
    declared = "\n".join(c.source for c in book.cells if "parameters" in c.metadata.get("tags", ()))
    # papermill warns of a parameter that the notebook does not declare.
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
    if first_error := next(_errors(done), None):
        index, output = first_error
        raise _failure(source, index, done.cells[index].source, output["ename"], output["evalue"])
    tidy(done)
    write_file(target, nbformat.writes(nbformat.from_dict(done)) + "\n")


def run_and_time(source: Path, target: Path, parameters: dict[str, Any]) -> None:
    """`run_notebook`, with a line that says which notebook is running and how long it took."""
    print(f"{source.name} ...", end="", flush=True)
    began = time.monotonic()
    try:
        run_notebook(source, target, parameters)
    finally:
        print(f" {time.monotonic() - began:.0f} s", flush=True)


def cell_sources(path: Path) -> list[str]:
    """The text of a notebook's cells, without the cell of parameters that papermill adds."""
    import nbformat

    cells = nbformat.read(path, 4).cells
    return [c.source for c in cells if "injected-parameters" not in c.metadata.get("tags", ())]


def numbered_notebooks(folder: Path) -> list[Path]:
    """The series in its order, and then the supplement."""
    pattern = "[0-9][0-9]_*.ipynb"
    return [*sorted(folder.glob(pattern)), *sorted(folder.glob(f"supplement/{pattern}"))]


def reproduce(root: Path, starts: int = STARTS, seed: int = SEED, only: str = "") -> Path:
    """Run root/notebooks, or those whose names begin with `only`. Returns the output folder.

    The notebook for a user's own region makes none of Tokyo's results, so it runs only if named.
    """
    root = root.resolve()
    out, parameters = output_folder(root, starts, seed), {}
    notebooks = [
        path
        for path in numbered_notebooks(root / "notebooks")
        if path.name.startswith(only) and (only or path.name != REGION_NOTEBOOK)
    ]
    if not notebooks:
        raise ValueError(f"{root / 'notebooks'} holds no numbered notebook {only}".strip())
    if out != root:
        parameters = {"STARTS": starts, "SEED": seed}
        shutil.rmtree(out / "data" / "results", ignore_errors=True)  # every sweep runs afresh
    for notebook in notebooks:
        run_and_time(notebook, out / notebook.relative_to(root), parameters)
    write_tokyo_page(out, starts, seed)
    return out
