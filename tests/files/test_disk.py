"""Writing on a disk that is held, full, shared or linked."""

import errno
import json
import os
import stat
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from locmodel.files import file_system
from locmodel.files.disk import RECORD, set_aside, write_file, write_ours, write_together

WRITERS = {
    "file": lambda path, text: write_file(path, text),
    "ours": lambda path, text: write_ours(path.parent, path, text),
    "together": lambda path, text: write_together(path.parent, {path.name: text}, force=True),
}
each_writer = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
on_windows = sys.platform == "win32"


def texts(folder):
    """Each file's text by its name, less our record. A draft left behind would be listed."""
    files = [path for path in folder.rglob("*") if path.is_file()]
    named = {path.relative_to(folder).as_posix(): path.read_text() for path in files}
    return {name: text for name, text in named.items() if not name.startswith(".locmodel")}


def hold(monkeypatch, path, refusals):
    """Refuse so many moves of `path` or onto it, as Windows does while a program has it open."""
    left = [refusals]

    def refusing(real):
        def move(source, target):
            if path in (source, target) and left[0] > 0:
                left[0] -= 1
                raise PermissionError(errno.EACCES, "Access is denied", str(source))
            return real(source, target)

        return move

    monkeypatch.setattr(Path, "rename", refusing(Path.rename))
    monkeypatch.setattr(Path, "replace", refusing(Path.replace))
    monkeypatch.setattr(file_system, "PAUSES", [0] * len(file_system.PAUSES))


@each_writer
def test_a_file_that_is_held_for_a_moment_is_replaced(write, tmp_path, monkeypatch):
    write(tmp_path / "a", "old")
    hold(monkeypatch, tmp_path / "a", refusals=3)
    write(tmp_path / "a", "new")
    assert texts(tmp_path) == {"a": "new"}


@pytest.mark.skipif(not on_windows, reason="only Windows refuses to replace an open file")
@each_writer
def test_windows_replaces_a_file_once_its_reader_lets_go(write, tmp_path):
    write(tmp_path / "a", "old")
    with (tmp_path / "a").open() as reader:
        with pytest.raises(PermissionError):
            (tmp_path / "a").rename(tmp_path / "b")
        threading.Timer(0.3, reader.close).start()
        write(tmp_path / "a", "new")
    assert texts(tmp_path) == {"a": "new"}


@each_writer
def test_a_file_that_stays_held_is_named(write, tmp_path, monkeypatch):
    write(tmp_path / "a", "old")
    hold(monkeypatch, tmp_path / "a", refusals=1000)
    with pytest.raises(OSError, match="close it") as raised:
        write(tmp_path / "a", "new")
    assert str(raised.value).startswith(f"{tmp_path / 'a'} ")
    assert (tmp_path / "a").read_text() == "old" and not list(tmp_path.glob("*.tmp"))


@pytest.mark.parametrize("held", ["a", RECORD])
def test_after_a_failed_write_our_file_is_still_ours(held, tmp_path, monkeypatch):
    write_ours(tmp_path, tmp_path / "a", "first")
    with monkeypatch.context() as patch, pytest.raises(OSError):
        hold(patch, tmp_path / held, refusals=1000)
        write_ours(tmp_path, tmp_path / "a", "second")
    write_ours(tmp_path, tmp_path / "a", "third")
    assert texts(tmp_path) == {"a": "third"}


@each_writer
def test_a_full_disk_names_the_file_and_keeps_the_old_one(write, tmp_path, monkeypatch):
    def full(descriptor):
        if os.fstat(descriptor).st_size > 1000:
            raise OSError(errno.ENOSPC, "No space left on device")

    write(tmp_path / "a", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space left") as raised:
        write(tmp_path / "a", "new" * 1000)
    assert raised.value.filename == str(tmp_path / "a")
    assert texts(tmp_path) == {"a": "old"}


@each_writer
@pytest.mark.parametrize("mode", [0o600, 0o775, 0o444])
def test_a_replaced_file_keeps_its_permissions(write, mode, tmp_path):
    path = tmp_path / "a"
    path.write_text("mine")
    path.chmod(mode)
    before = stat.S_IMODE(path.stat().st_mode)
    write(path, "new")
    assert path.read_text() == "new" and stat.S_IMODE(path.stat().st_mode) == before
    assert not list(tmp_path.glob("*.tmp"))


@pytest.mark.skipif(on_windows, reason="making a link needs a privilege")
@each_writer
def test_a_link_stays_and_its_target_is_replaced(write, tmp_path):
    link, target = tmp_path / "out" / "a", tmp_path / "paper" / "table"
    write_file(target, "mine")
    link.parent.mkdir()
    link.symlink_to("../paper/table")
    write(link, "new")
    assert link.is_symlink() and target.read_text() == "new"
    if write is WRITERS["ours"]:
        assert texts(link.parent / "set-aside") == {"1/a": "mine"}


def test_two_runs_in_one_folder_keep_each_others_entries(tmp_path):
    program = """
import sys
from pathlib import Path
from locmodel.files.disk import write_ours
print(flush=True)
sys.stdin.read()
for number in range(30):
    write_ours(Path(), Path(f"{sys.argv[1]}{number}"), "ours")
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    commands = [[sys.executable, "-c", program, name] for name in "ab"]
    runs = [subprocess.Popen(command, cwd=tmp_path, **pipes) for command in commands]
    for run in runs:
        run.stdout.readline()
    for run in runs:  # both are ready, so they write at the same time
        run.stdin.close()
    for run in runs:
        with run:
            assert run.wait() == 0
    assert len(json.loads((tmp_path / RECORD).read_text())["sha256"]) == 60


def test_files_that_are_set_aside_already_make_no_other_folder(tmp_path):
    for settings in "xyxyx":
        files = {"study": settings, "search": settings, "page": "the same"}
        write_together(tmp_path, files, force=False)
        set_aside(tmp_path, [tmp_path / name for name in files])
    assert texts(tmp_path) == {
        "set-aside/1/study": "x",
        "set-aside/1/search": "x",
        "set-aside/1/page": "the same",
        "set-aside/2/study": "y",
        "set-aside/2/search": "y",
        "set-aside/2/page": "the same",
    }


def test_the_same_edit_is_set_aside_once(tmp_path):
    for _ in range(2):
        (tmp_path / "a").write_text("mine")
        write_ours(tmp_path, tmp_path / "a", "ours")
    assert texts(tmp_path) == {"a": "ours", "set-aside/1/a": "mine"}
