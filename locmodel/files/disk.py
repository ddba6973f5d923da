"""How any file is written, and the one rule on replacing files.

We replace only what we wrote and the user has not changed. Anything else is set aside with a
message (`write_ours`), or needs --force (`refuse_overwrite` and `write_together`). `write_file`
checks nothing, so it is for a caller that has the user's consent.

A replaced file keeps its permissions, and a symbolic link stays while its target is replaced.
`file_system.py` deals with what differs between systems.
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
from contextlib import suppress
from pathlib import Path
from typing import Any

from . import file_system
from .file_system import behind_link, content_of

RECORD = Path(".locmodel", "written.json")  # the SHA-256 of each file, as we last wrote it
RECORD_VERSION = 1
SET_ASIDE = "set-aside"


def is_project(folder: Path) -> bool:
    """Whether this is a clone of the project, or a copy that `locmodel reproduce` made."""
    return (folder / "data" / "raw" / "SHA256SUMS").is_file()


def _as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def write_file(path: Path, content: str | bytes) -> None:
    """Replace the file in one step, and leave it untouched if it holds this already."""
    data = _as_bytes(content)
    if content_of(path) != data:
        target = behind_link(path)
        file_system.replace_content(target, data, original=target)


def write_ours(root: Path, path: Path, content: str | bytes) -> None:
    """Write a file under `root`. What is there is first set aside, unless it is as we left it."""
    data = _as_bytes(content)
    name = path.relative_to(root).as_posix()
    digest = _digest(path, data)

    own_folder = root / RECORD.parent
    own_folder.mkdir(parents=True, exist_ok=True)
    with file_system.locked(own_folder / "lock"):  # another run may be writing in this folder
        write_file(own_folder / ".gitignore", "*\n")
        written = _read_record(root)

        found = content_of(path)
        if found is not None:
            is_ours = _digest(path, found) in (digest, written.get(name))
            if not is_ours and not committed(path):
                _set_copy_aside(root, Path(name), found)

        # The record goes first. If it cannot be written, the file then still agrees with it.
        _write_record(root, written | {name: digest})
        try:
            write_file(path, data)
        except BaseException:
            _write_record(root, written)
            raise


def _digest(path: Path, data: bytes) -> str:
    """Only the text of a notebook's cells counts, so running it or saving it is no change."""
    if path.suffix == ".ipynb":
        with suppress(ValueError, LookupError, TypeError):  # a damaged notebook counts whole
            cells = json.loads(data)["cells"]
            sources = ["".join(cell["source"]) for cell in cells]
            data = json.dumps(sources).encode()
    return hashlib.sha256(data).hexdigest()


def _read_record(root: Path) -> dict[str, str]:
    """A record that is missing, damaged or of another version vouches for no file."""
    data = content_of(root / RECORD) or b""
    with suppress(ValueError, LookupError, TypeError):
        record = json.loads(data)
        if record["format_version"] == RECORD_VERSION:
            return dict(record["sha256"])
    return {}


def _write_record(root: Path, digests: dict[str, str]) -> None:
    record = {"format_version": RECORD_VERSION, "sha256": digests}
    write_file(root / RECORD, to_json(record))


def set_aside(root: Path, paths: Iterable[Path]) -> None:
    """Move these files, together, to one of root/set-aside/1, 2, ..., and say so."""
    names = [path.relative_to(root) for path in paths if path.is_file()]
    if not names:
        return
    aside = _folder_for(root, {name: content_of(root / name) for name in names})
    duplicates = [name for name in names if (aside / name).exists()]
    file_system.move_all((root / name, aside / name) for name in names if name not in duplicates)
    for name in duplicates:
        file_system.remove(root / name)
    _announce(names, aside)


def _set_copy_aside(root: Path, name: Path, data: bytes) -> None:
    """The file itself stays, so that its permissions or its link outlast the new content."""
    aside = _folder_for(root, {name: data})
    if not (aside / name).exists():
        file_system.replace_content(aside / name, data, original=root / name)
    _announce([name], aside)


def _folder_for(root: Path, files: Mapping[Path, bytes | None]) -> Path:
    """Of the folders that have room for these files, the first that holds most of them already."""
    copies_in: dict[Path, int] = {}
    for number in itertools.count(1):
        folder = root / SET_ASIDE / str(number)
        taken = [name for name in files if os.path.lexists(folder / name)]
        if all(_is_copy(folder / name, files[name]) for name in taken):
            copies_in[folder] = len(taken)
        if not folder.exists():
            break
    return max(copies_in, key=lambda folder: copies_in[folder])


def _is_copy(path: Path, data: bytes | None) -> bool:
    """A link is no copy, since its target can change."""
    return not path.is_symlink() and content_of(path) == data


def _announce(names: list[Path], aside: Path) -> None:
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    print(f"Set aside {names[0]}{others} in {aside}, so that nothing is lost.", flush=True)


def committed(path: Path) -> bool:
    """Whether a clone of the project has this file as it was committed, so that git keeps it."""
    path = path.resolve()  # of a link, git keeps only where it leads
    in_clone = any(is_project(folder) and (folder / ".git").exists() for folder in path.parents)
    if not in_clone or not shutil.which("git"):
        return False
    command = ["git", "status", "--porcelain", "--ignored", "--untracked-files=all", path.name]
    status = subprocess.run(command, cwd=path.parent, capture_output=True, check=False)
    return status.returncode == 0 and not status.stdout


def refuse_overwrite(paths: Iterable[Path], force: bool, advice: str = "") -> None:
    if force:
        return
    for path in paths:
        if path.exists():
            message = f"{path} exists already. Choose another folder, or add --force. {advice}"
            raise ValueError(message.rstrip())


def write_together(folder: Path, files: Mapping[str, str | bytes], force: bool) -> None:
    """Write files that belong together. A run that is killed never leaves old and new ones mixed.

    All are written in full before any old one is touched, and every old one goes before the first
    new one arrives. Without `force`, no file that exists by then is replaced.
    """
    tag = uuid.uuid4().hex[:8]
    staging = folder / f".{tag}.tmp"  # not tempfile's: on Windows only their owner may read those
    targets = {name: behind_link(folder / name) for name in files}
    try:
        for name, content in files.items():
            file_system.replace_content(staging / name, _as_bytes(content), original=targets[name])
        refuse_overwrite([folder / name for name in files], force)

        present = [name for name in files if targets[name].is_file()]
        old_out = [(targets[name], staging / f"old-{name}") for name in present]
        new_in = [(staging / name, targets[name]) for name in files]
        try:
            file_system.move_all(old_out + new_in)
        except OSError as error:  # such as a file that Excel holds open
            kept = folder / f"new-{tag}"
            file_system.move(staging, kept)
            raise OSError(f"{error}. No file was replaced. The new ones are in {kept}") from error
    finally:
        file_system.remove_folder(staging)


def to_json(value: Any) -> str:
    """Indented, but with each list of numbers on one line."""
    text = json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False)
    list_of_numbers = r"\[\n[-+.\de,\s]+\]"
    return re.sub(list_of_numbers, _without_spaces, text) + "\n"


def _without_spaces(found: re.Match[str]) -> str:
    return "".join(found[0].split())
