"""How the arguments and results of a failing case are shown to the student."""

from typing import Any

import numpy as np

MOST_LINES, MOST_CHARACTERS = 20, 1000


def labelled(label: str, value: Any) -> str:
    """An argument or a result, as `label = value`. A Model gets a line for each field."""
    if hasattr(value, "_asdict"):
        fields = value._asdict().items()
        return "\n".join(labelled(f"{label}.{name}", field) for name, field in fields)
    head = f"  {label} = "
    indent = " " * len(head)
    return head + shortened(_as_typed(value)).replace("\n", "\n" + indent)


def _as_typed(value: Any) -> str:
    """As a student would type it: 3, and not np.int64(3) or 3.0."""
    with np.printoptions(legacy="1.25", threshold=150):
        if not isinstance(value, np.ndarray):
            return repr(value)
        formats: Any = {"float_kind": "{:.10g}".format}
        return np.array2string(value, separator=", ", formatter=formats)


def shortened(text: str) -> str:
    lines = text[:MOST_CHARACTERS].splitlines(keepends=True)
    start = "".join(lines[:MOST_LINES])
    return start if start == text else start + "..."
