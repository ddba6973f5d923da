"""How any file is written, and the one rule on replacing files.

We replace only what we wrote and the user has not changed. Anything else is set aside with a
message (`write_ours`), or needs --force (`refuse_overwrite` and `write_together`). `write_file`
checks nothing, so it is for a caller that has the user's consent.
"""

import hashlib
import itertools
import json
import os
import re
import shutil
import subprocess
import uuid
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

RECORD = Path(".locmodel", "written.json")  # the SHA-256 of each file, as we last wrote it
RECORD_VERSION = 1
SET_ASIDE = "set-aside"


def is_project(folder: Path) -> bool:
    """Whether this is a clone of the project, or a copy that `locmodel reproduce` made."""
    return (folder / "data" / "raw" / "SHA256SUMS").is_file()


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


def write_ours(root: Path, path: Path, content: str | bytes) -> None:
    """Write a file under `root`. What is there is first set aside, unless it is as we left it."""
    data = content.encode() if isinstance(content, str) else content
    name, digest = path.relative_to(root).as_posix(), _digest(path, data)
    found = _digest(path, path.read_bytes()) if path.is_file() else digest
    if found not in (digest, _written(root).get(name)) and not committed(path):
        set_aside(root, [path])
    write_file(path, data)
    write_file(root / RECORD.with_name(".gitignore"), "*\n")
    record = {"format_version": RECORD_VERSION, "sha256": _written(root) | {name: digest}}
    write_file(root / RECORD, to_json(record))


def _digest(path: Path, data: bytes) -> str:
    """Only the text of a notebook's cells counts, so running it or saving it is no change."""
    if path.suffix == ".ipynb":
        with suppress(ValueError, LookupError, TypeError):
            data = json.dumps(["".join(c["source"]) for c in json.loads(data)["cells"]]).encode()
    return hashlib.sha256(data).hexdigest()


def _written(root: Path) -> dict[str, str]:
    """A record that is missing, damaged or of another version vouches for no file."""
    try:
        record = json.loads((root / RECORD).read_bytes())
        return dict(record["sha256"]) if record["format_version"] == RECORD_VERSION else {}
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        return {}


def set_aside(root: Path, paths: Iterable[Path]) -> None:
    """Move these files to the first of root/set-aside/1, 2, ... that has room, and say so."""
    names = [path.relative_to(root) for path in paths if path.is_file()]
    if names:
        folders = (root / SET_ASIDE / str(n) for n in itertools.count(1))
        aside = next(f for f in folders if not any((f / name).exists() for name in names))
        _move_all([(root / name, aside / name) for name in names])
        others = f" and {len(names) - 1} more" if names[1:] else ""
        print(f"Set aside {names[0]}{others} in {aside}, so that nothing is lost.", flush=True)


def committed(path: Path) -> bool:
    """Whether a clone of the project has this file as it was committed, so that git keeps it."""
    in_clone = any(is_project(up) and (up / ".git").exists() for up in path.resolve().parents)
    if not in_clone or not shutil.which("git"):
        return False
    command = ["git", "status", "--porcelain", "--ignored", "--untracked-files=all", path.name]
    status = subprocess.run(command, cwd=path.parent, capture_output=True, check=False)
    return status.returncode == 0 and not status.stdout


def _move_all(moves: Iterable[tuple[Path, Path]]) -> None:
    """Make every move, or none."""
    with ExitStack() as undo:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.rename(target)
            undo.callback(target.rename, source)
        undo.pop_all()


def refuse_overwrite(paths: Iterable[Path], force: bool, advice: str = "") -> None:
    if not force and (present := [path for path in paths if path.exists()]):
        message = f"{present[0]} exists already. Choose another folder, or add --force. {advice}"
        raise ValueError(message.rstrip())


def write_together(folder: Path, files: Mapping[str, str | bytes], force: bool) -> None:
    """Write files that belong together. A run that is killed never leaves old and new ones mixed.

    All are written in full before any old one is touched, and every old one goes before the first
    new one arrives. Without `force`, no file that exists by then is replaced.
    """
    tag = uuid.uuid4().hex[:8]
    staging = folder / f".{tag}.tmp"  # not tempfile's: on Windows only their owner may read those
    try:
        for name, content in files.items():
            write_file(staging / name, content)
        refuse_overwrite([folder / name for name in files], force)
        old = [(folder / n, staging / f"old-{n}") for n in files if (folder / n).is_file()]
        try:
            _move_all(old + [(staging / name, folder / name) for name in files])
        except OSError as error:  # such as a file that Excel holds open
            kept = staging.rename(folder / f"new-{tag}")
            raise OSError(f"{error}. No file was replaced. The new ones are in {kept}") from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def to_json(value: Any) -> str:
    """Indented, but with each list of numbers on one line."""
    text = json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False)
    return re.sub(r"\[\n[-+.\de,\s]+\]", lambda found: "".join(found[0].split()), text) + "\n"
