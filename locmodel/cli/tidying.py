"""What an executed notebook keeps when it is saved."""

from typing import Any

WIDGET = "application/vnd.jupyter.widget-view+json"


def _lasting(metadata: dict[str, Any]) -> dict[str, Any]:
    passing = ("papermill", "execution", "widgets")
    return {key: value for key, value in metadata.items() if key not in passing and value != []}


def tidy(notebook: Any) -> Any:
    """Remove what differs from run to run or names this machine: times, paths and widget state."""
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    language = {"kernelspec": kernel, "language_info": {"name": "python"}}
    notebook.metadata = _lasting(notebook.metadata) | language
    for cell in notebook.cells:
        cell.metadata = _lasting(cell.metadata)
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
    return notebook
