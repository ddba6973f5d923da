"""Writing, moving and locking files, in the same way on Windows, macOS and Linux."""

import errno
import os
import shutil
import stat
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, TypeVar

T = TypeVar("T")

# Seconds between tries. A virus scanner or OneDrive holds a file that it has just seen change,
# and Windows lets nobody replace a file that is held.
PAUSES = (0.01, 0.04, 0.15, 0.3, 0.5, 1.0)


def _patiently(action: Callable[[], T], path: Path) -> T:
    """Do this to `path`, and try again for a moment if the system refuses."""
    for pause in PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    try:
        return action()
    except PermissionError as error:
        advice = "If another program has it open, close it and try again"
        raise PermissionError(f"{path} cannot be changed: {error.strerror}. {advice}") from error


def content_of(path: Path) -> bytes | None:
    """What a file that is about to be changed holds, or None if there is no such file."""
    if not path.is_file():
        return None
    return _patiently(path.read_bytes, path)


def behind_link(path: Path) -> Path:
    """The file to write so that `path` changes: the target, if `path` is a symbolic link."""
    return Path(os.path.realpath(path)) if path.is_symlink() else path


def replace_content(path: Path, data: bytes, original: Path) -> None:
    """Give `path` this content, in one step.

    `path` may be the user's file, its staged replacement or a copy that is set aside. `original` is
    always the user's file: it lends its permissions, and an error names it.
    """
    original.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        _write_draft(draft, data, original)
        with _replaceable(path):
            _patiently(partial(draft.replace, path), original)
    finally:
        with suppress(OSError):
            remove(draft)


def _write_draft(draft: Path, data: bytes, original: Path) -> None:
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            _copy_permissions(original, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:  # such as a full disk
        raise OSError(error.errno, error.strerror, str(original)) from error


def _copy_permissions(source: Path, target: Path) -> None:
    """As far as we may: `source` may not exist, and some disks have no permissions."""
    with suppress(OSError):
        shutil.copymode(source, target)
        if sys.platform != "win32":
            os.chown(target, -1, source.stat().st_gid)


@contextmanager
def _replaceable(path: Path) -> Iterator[None]:
    """Windows neither replaces nor deletes a read-only file, so lift that mark for the while."""
    is_marked = sys.platform == "win32" and path.is_file() and not os.access(path, os.W_OK)
    if is_marked:
        path.chmod(stat.S_IWRITE)
    try:
        yield
    finally:
        if is_marked and path.exists():
            path.chmod(stat.S_IREAD)


def remove(path: Path) -> None:
    with _replaceable(path):
        _patiently(partial(path.unlink, missing_ok=True), path)


def remove_folder(folder: Path) -> None:
    """Delete a scratch folder of ours, as far as the system allows."""
    for path in folder.glob("*"):
        with suppress(OSError):
            remove(path)
    shutil.rmtree(folder, ignore_errors=True)


def move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        _patiently(partial(source.rename, target), source)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        shutil.move(source, target)  # a link led to another disk


def move_all(moves: Iterable[tuple[Path, Path]]) -> None:
    """Make every move, or none."""
    with ExitStack() as undo:
        for source, target in moves:
            move(source, target)
            undo.callback(move, target, source)
        undo.pop_all()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Let one thread or process in at a time. The system frees the lock of a run that is killed."""
    with ExitStack() as held:
        with suppress(OSError):  # some network disks have no locks, and must still be written to
            file = held.enter_context(path.open("ab"))
            held.enter_context(_lock(file))
        yield


if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def _lock(file: IO[bytes]) -> Iterator[None]:
        while True:
            with suppress(PermissionError):  # another run has the lock
                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
                break
            time.sleep(0.01)
        try:
            yield
        finally:
            msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)

else:
    import fcntl

    @contextmanager
    def _lock(file: IO[bytes]) -> Iterator[None]:
        fcntl.flock(file, fcntl.LOCK_EX)
        try:
            yield
        finally:
            fcntl.flock(file, fcntl.LOCK_UN)
