"""Run the notebooks in order, and keep each only if it ran to its end."""

import importlib.util
import io
import re
import sys
import textwrap
import time
from itertools import groupby
from pathlib import Path
from typing import Any

from ..files.disk import set_aside, write_file, write_ours
from ..home import HOME
from ..replication.gallery import REGION_NOTEBOOK, write_tokyo_page
from ..replication.study import SEED, STARTS, output_folder
from .tidying import WIDGET, tidy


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
    # A copy from an earlier release has the supplement's notebooks beside the series.
    flat = {path: folder / "notebooks" / path.name for path in HOME.glob("notebooks/supplement/*")}
    if overwrite:
        set_aside(folder, flat.values())
    for source in (*HOME.glob("notebooks/**/*"), *HOME.glob("data/**/*")):
        name = source.relative_to(HOME)
        hidden = any(step.startswith(".") for step in name.parts)
        present = (folder / name).exists() or (source in flat and flat[source].exists())
        if source.is_file() and not hidden and (overwrite or not present):
            write_file(folder / name, source.read_bytes())


def _own_kernel() -> type:
    """A manager whose kernel is this interpreter, whatever kernels the user has installed."""
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager

    quiet = "--log-level=CRITICAL"  # a normal shutdown may log its interrupt as an error
    argv = [sys.executable, "-m", "ipykernel_launcher", quiet, "-f", "{connection_file}"]

    class OwnKernel(AsyncKernelManager):
        kernel_spec = KernelSpec(argv=argv, language="python", env={"LOCMODEL_QUIET": "1"})

    return OwnKernel


class _Notices(io.StringIO):
    """Receives what a notebook prints, and repeats the lines that mean a wait or a moved file."""

    def write(self, text: str) -> int:
        for notice in re.findall(r"^(?:Not reusing|Set aside) .*", text, re.MULTILINE):
            print(f"\n  {notice}", end="", flush=True)
        return len(text)


def _failure(source: Path, place: str, name: str, value: str) -> ValueError:
    return ValueError(
        f"{source.name} failed in {place}\n{name}: {value}\nThe notebook file is unchanged."
    )


def _cell(index: int, code: str) -> str:
    return f"cell {index + 1}:\n{textwrap.indent(code, '    ')}"


def _outputs(book: Any) -> list[tuple[str, Any]]:
    """Each output with its place. An Output widget keeps its own, and names no cell."""
    saved = book.metadata.get("widgets", {}).get(WIDGET.replace("view", "state"), {})
    holders = [(_cell(n, cell.source), cell) for n, cell in enumerate(book.cells)]
    holders += [("a widget's callback:", m["state"]) for m in saved.get("state", {}).values()]
    return [(place, output) for place, holder in holders for output in holder.get("outputs", ())]


def _executed(source: Path, parameters: dict[str, Any]) -> str:
    """The text of `source` after a run in its own folder."""
    import nbformat
    import papermill

    book = nbformat.read(source, 4)  # given a path, papermill would fill in any braces in it
    declared = "\n".join(c.source for c in book.cells if "parameters" in c.metadata.get("tags", ()))
    # papermill warns of a parameter that the notebook does not declare.
    own = {name: v for name, v in parameters.items() if re.search(rf"^{name}\b", declared, re.M)}
    try:
        done = papermill.execute_notebook(
            book,
            None,
            own,
            kernel_name="python3",
            kernel_manager_class=_own_kernel(),
            resources={"metadata": {"path": str(source.parent)}},  # `cwd` would move our process
            progress_bar=False,
            stdout_file=_Notices(),
        )
    except papermill.PapermillExecutionError as error:
        place = _cell(error.cell_index, error.source)
        raise _failure(source, place, error.ename, error.evalue) from None
    for place, output in _outputs(done):  # papermill lets sys.exit() and a callback's error pass
        if output["output_type"] == "error":
            raise _failure(source, place, output["ename"], output["evalue"])
    return f"{nbformat.writes(nbformat.from_dict(tidy(done)))}\n"


def run_notebook(source: Path, target: Path, parameters: dict[str, Any]) -> None:
    """Execute `source`, and replace `target` only after the last cell has run."""
    write_file(target, _executed(source, parameters))


def run_and_time(source: Path, out: Path, target: Path, parameters: dict[str, Any]) -> None:
    """Execute `source` into `target`, which lies under `out`, and say how long it took."""
    print(f"{source.name} ...", end="", flush=True)
    began = time.monotonic()
    try:
        text = _executed(source, parameters)
    finally:
        print(f" {time.monotonic() - began:.0f} s", flush=True)
    write_ours(out, target, text)


def numbered_notebooks(folder: Path) -> list[Path]:
    """The series in its order, and then the supplement."""
    pattern = "[0-9][0-9]_*.ipynb"
    return [*sorted(folder.glob(pattern)), *sorted(folder.glob(f"supplement/{pattern}"))]


def reproduce(
    root: Path, starts: int = STARTS, seed: int = SEED, only: str = "", announce: bool = False
) -> Path:
    """Run root/notebooks, or those whose names begin with `only`. Returns the output folder.

    The notebook for a user's own region makes none of Tokyo's results, so it runs only if named.
    With `announce`, it says when the series has ended.
    """
    root = root.resolve()
    out = output_folder(root, starts, seed)
    parameters = {} if out == root else {"STARTS": starts, "SEED": seed}
    notebooks = [
        path
        for path in numbered_notebooks(root / "notebooks")
        if path.name.startswith(only) and (only or path.name != REGION_NOTEBOOK)
    ]
    if not notebooks:
        raise ValueError(f"{root / 'notebooks'} holds no numbered notebook {only}".strip())
    for folder, group in groupby(notebooks, lambda path: path.parent.name):
        if announce and folder == "supplement":
            print(f"The paper's figures are ready in {out / 'figures'}. The supplement follows.")
        for notebook in group:
            run_and_time(notebook, out, out / notebook.relative_to(root), parameters)
        write_tokyo_page(out, starts, seed)
    return out
