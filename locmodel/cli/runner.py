"""Run the notebooks in order, and keep each only if it ran to its end."""

import importlib.util
import io
import re
import sys
import textwrap
import time
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from ..files.disk import set_aside, write_file, write_ours
from ..home import HOME
from ..replication.gallery import REGION_NOTEBOOK
from ..replication.study import Study
from .tidying import WIDGET, tidy

VARIED_NOTEBOOKS = ("04", "05")  # those that take the assumptions as parameters
KERNEL_PATIENCE = 180  # seconds for a kernel to start, as a virus scanner may read all of it first
# In a copy that is committed, git must not change the line ends of data that has checksums.
GIT_ATTRIBUTES = "* text=auto eol=lf\ndata/raw/* -text\n"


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
        is_hidden = any(step.startswith(".") for step in name.parts)
        if is_hidden or not source.is_file():
            continue
        is_present = (folder / name).exists() or (source in flat and flat[source].exists())
        if overwrite or not is_present:
            write_file(folder / name, source.read_bytes())

    if not (folder / ".gitattributes").exists():
        write_file(folder / ".gitattributes", GIT_ATTRIBUTES)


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


def _outputs(book: Any) -> Iterator[tuple[str, Any]]:
    """Each output with its place. An Output widget keeps its own, and names no cell."""
    for index, cell in enumerate(book.cells):
        for output in cell.get("outputs", ()):
            yield _cell(index, cell.source), output
    saved_widgets = book.metadata.get("widgets", {}).get(WIDGET.replace("view", "state"), {})
    for widget in saved_widgets.get("state", {}).values():
        for output in widget["state"].get("outputs", ()):
            yield "a widget's callback:", output


def _declared(source: Path) -> set[str]:
    """The names that the notebook's cell of parameters sets."""
    import nbformat

    cells = nbformat.read(source, 4).cells
    code = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ())]
    return set(re.findall(r"^\w+", "\n".join(code), re.MULTILINE))


def _executed(source: Path, parameters: dict[str, Any], folder: Path) -> str:
    """The text of `source` after a run in `folder`."""
    import nbformat
    import papermill

    book = nbformat.read(source, 4)  # given a path, papermill would fill in any braces in it
    declared = _declared(source)  # papermill warns of any other parameter
    try:
        done = papermill.execute_notebook(
            book,
            None,
            {name: value for name, value in parameters.items() if name in declared},
            kernel_name="python3",
            kernel_manager_class=_own_kernel(),
            start_timeout=KERNEL_PATIENCE,
            resources={"metadata": {"path": str(folder)}},  # `cwd` would move our process
            progress_bar=False,
            stdout_file=_Notices(),
        )
    except papermill.PapermillExecutionError as error:
        place = _cell(error.cell_index, error.source)
        raise _failure(source, place, error.ename, error.evalue) from None
    except RuntimeError as error:  # Jupyter's error for a kernel that is silent, or has died
        raise ValueError(
            f"{source.name} lost its Python kernel: {error}. The machine may be busy or short of "
            "memory. The notebook file is unchanged, so close other programs and try again"
        ) from None

    for place, output in _outputs(done):  # papermill lets sys.exit() and a callback's error pass
        if output["output_type"] == "error":
            raise _failure(source, place, output["ename"], output["evalue"])
    return f"{nbformat.writes(nbformat.from_dict(tidy(done)))}\n"


def run_notebook(source: Path, target: Path, parameters: dict[str, Any]) -> None:
    """Execute `source` in its own folder, and replace `target` only after the last cell has run."""
    write_file(target, _executed(source, parameters, source.parent))


def run_and_time(source: Path, out: Path, target: Path, parameters: dict[str, Any]) -> None:
    """Execute `source` as `target`, which lies under `out`, and say how long it took."""
    target.parent.mkdir(parents=True, exist_ok=True)
    write_ours(out, target, _timed(source, parameters, target.parent))


def _timed(source: Path, parameters: dict[str, Any], folder: Path) -> str:
    print(f"{source.name} ...", end="", flush=True)
    began = time.monotonic()
    try:
        return _executed(source, parameters, folder)
    finally:
        print(f" {time.monotonic() - began:.0f} s", flush=True)


def numbered_notebooks(folder: Path) -> list[Path]:
    """The series in its order, and then the supplement."""
    pattern = "[0-9][0-9]_*.ipynb"
    return [*sorted(folder.glob(pattern)), *sorted(folder.glob(f"supplement/{pattern}"))]


def reproduce(root: Path) -> Path:
    """Run the notebooks of the project at `root` as they are. Returns the folder of the results."""
    study = Study(root=root.resolve())
    run_study(study)
    return study.out


def run_study(study: Study, only: str = "", announce: bool = False) -> None:
    """Run the notebooks of the study's project, or those whose names begin with `only`.

    With `announce`, it says when the series has ended.
    """
    notebooks = _notebooks_for(study, only)
    parameters = study.variation.as_notebook_parameters() if study.varied else {}
    for part, group in groupby(notebooks, lambda path: path.parent.name):
        if announce and part == "supplement":
            figures = study.out / "figures"
            print(f"The paper's figures are ready in {figures}. The supplement follows.")
        for notebook in group:
            target = study.out / notebook.relative_to(study.root)
            text = _timed(notebook, parameters, notebook.parent)
            if study.variation.changes_an_assumption:
                text = _linked_to_the_project(text)
            write_ours(study.out, target, text)
        study.write_page()


def _linked_to_the_project(text: str) -> str:
    """A varied run holds only two notebooks, so its links to any other must leave runs/NAME."""
    link_to_another = r"(?<=\]\()(?=(supplement/)?(?!04|05)\d\d_\w+\.ipynb)"
    return re.sub(link_to_another, "../../../notebooks/", text)


def _notebooks_for(study: Study, only: str) -> list[Path]:
    folder = study.root / "notebooks"
    notebooks = [path for path in numbered_notebooks(folder) if path.name.startswith(only)]
    if not only:  # the notebook for a user's own region makes none of Tokyo's results
        notebooks = [path for path in notebooks if path.name != REGION_NOTEBOOK]
    if not notebooks:
        raise ValueError(f"{folder} holds no numbered notebook {only}".strip())
    if not study.variation.changes_an_assumption:
        return notebooks

    notebooks = [path for path in notebooks if path.name.startswith(VARIED_NOTEBOOKS)]
    if not notebooks:
        raise ValueError("only notebooks 04 and 05 take --set, --fit, --roads and --neighbours")
    for path in notebooks:
        if "SET" not in _declared(path):
            raise ValueError(
                f"{path} is from a release whose notebooks take no assumptions. "
                "Give --out a new folder, which gets today's notebooks"
            )
    print("Only notebooks 04 and 05 take a changed assumption, so no other is run.")
    return notebooks
