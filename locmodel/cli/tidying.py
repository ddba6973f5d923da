"""What a notebook keeps when it is saved: nothing that names a machine or differs between runs."""

from copy import deepcopy
from pathlib import Path
from typing import Any

WIDGET = "application/vnd.jupyter.widget-view+json"
PLACEHOLDER = "To use the widget, run this notebook in JupyterLab, from its top."
ANY_PYTHON = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def _lasting(metadata: dict[str, Any]) -> dict[str, Any]:
    passing = ("papermill", "execution", "widgets")
    return {key: value for key, value in metadata.items() if key not in passing and value != []}


def _lasting_outputs(outputs: list[Any]) -> list[Any]:
    """The outputs with a line of text for each widget, and with each stream in one piece."""
    kept: list[Any] = []
    for output in outputs:
        if WIDGET in output.get("data", {}):
            output.data = {"text/plain": PLACEHOLDER}

        is_stream = output.output_type == "stream"
        if is_stream and kept and kept[-1].get("name") == output.name:
            kept[-1].text += output.text  # where a stream is split depends on timing
        else:
            kept.append(output)
    return kept


def tidy(notebook: Any) -> Any:
    """Remove what differs from run to run or names this machine: times, paths and widget state."""
    notebook.metadata = _lasting(notebook.metadata) | deepcopy(ANY_PYTHON)
    for cell in notebook.cells:
        cell.metadata = _lasting(cell.metadata)
        if cell.cell_type == "code":
            cell.outputs = _lasting_outputs(cell.outputs)
    return notebook


def keep_any_python(model: dict[str, Any], path: str, contents_manager: Any, **_: Any) -> None:
    """Before JupyterLab saves one of our notebooks, take the reader's Python out of its metadata.

    JupyterLab writes the kernel's version into each notebook that it opens, and soon saves it. No
    stored version would suit every reader, so without this a mere reading would change the file.
    """
    import nbformat

    file = Path(contents_manager.root_dir, path.strip("/"))
    if model["type"] != "notebook" or not file.exists():
        return

    stored = nbformat.read(file, 4).metadata
    is_ours = stored.get("language_info") == ANY_PYTHON["language_info"]

    metadata = model["content"]["metadata"]
    has_our_kernel = metadata.get("kernelspec", {}).get("name") == "python3"
    if is_ours and has_our_kernel:
        metadata.update(deepcopy(ANY_PYTHON))
