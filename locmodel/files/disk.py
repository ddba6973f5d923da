"""How any file is written."""

import json
import os
import re
import tempfile
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any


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


def refuse_overwrite(paths: Iterable[Path], force: bool) -> None:
    if not force and (present := [path for path in paths if path.exists()]):
        raise ValueError(f"{present[0]} exists already. Choose another folder, or add --force.")


def write_together(folder: Path, files: Mapping[str, str | bytes], force: bool) -> None:
    """Write files that belong together. A run that is killed never leaves old and new ones mixed.

    All are written in full before any old one is touched, and every old one goes before the first
    new one arrives. Without `force`, no file that exists by then is replaced.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", suffix=".tmp", dir=folder) as staging:
        for name, content in files.items():
            write_file(Path(staging, name), content)
        refuse_overwrite([folder / name for name in files], force)
        for name in files:
            (folder / name).unlink(missing_ok=True)
        for name in files:
            Path(staging, name).rename(folder / name)


def to_json(value: Any) -> str:
    """Indented, but with each list of numbers on one line."""
    text = json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False)
    return re.sub(r"\[\n[-+.\de,\s]+\]", lambda found: "".join(found[0].split()), text) + "\n"
