"""Where the project's files are, and how any file is written."""

import json
import os
import re
import uuid
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parent.parent
# Where notebooks/ and data/ are: beside the package in a checkout, inside it once installed.
HOME = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent


def write_file(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, and leave it untouched if it holds this already."""
    data = content.encode() if isinstance(content, str) else content
    if path.is_file() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def to_json(value: Any) -> str:
    """Indented, but with each list of numbers on one line."""
    text = json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False)
    return re.sub(r"\[\n[-+.\de,\s]+\]", lambda found: "".join(found[0].split()), text) + "\n"
