"""Files and folders that appear whole or not at all, and are on the disk when they do.

Each is written as a draft and then renamed. Polars and DuckDB read even hidden files, so `drafts` names a folder out of
their sight. No rename leads to another file system, and there the draft lies beside its target.
"""

import errno
import os
import re
import shutil
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

_DRAFT_NAME = re.compile(r"\.[0-9a-f]{32}\.tmp")


def drafts_folder(out: Path) -> Path:
    return out / ".drafts"


def replace_file(target: Path, content: bytes, drafts: Path | None = None) -> None:
    def replace(folder: Path) -> None:
        if folder != target.parent and not target.parent.exists():
            # The file arrives with its folder, so that no reader finds that empty.
            _create(target.parent, {target.name: content}, folder)
            return
        draft = _draft_in(folder)
        try:
            _write(draft, content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
        _sync_folder(target.parent)

    _on_one_file_system(replace, target, drafts)


def create_folder(target: Path, files: Mapping[str, bytes], drafts: Path | None = None) -> None:
    """`files` goes by relative path. Fails if the folder is there with anything in it."""
    _on_one_file_system(lambda folder: _create(target, files, folder), target, drafts)


def remove_folder(target: Path, drafts: Path | None = None) -> None:
    """A kill halfway leaves a draft, and not half a folder."""
    _on_one_file_system(lambda folder: shutil.rmtree(target.rename(_draft_in(folder))), target, drafts)


def remove_drafts(folder: Path) -> None:
    """Only while nobody writes there. One that cannot be removed does no harm."""
    for draft in folder.glob(".*.tmp"):
        if _DRAFT_NAME.fullmatch(draft.name):
            shutil.rmtree(draft, ignore_errors=True)
            with suppress(OSError):
                draft.unlink()


def _on_one_file_system(act: Callable[[Path], None], target: Path, drafts: Path | None) -> None:
    """`act` takes the folder for its draft. Only trying tells: two mounts of one disk look alike."""
    try:
        act(drafts or target.parent)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        act(target.parent)


def _create(target: Path, files: Mapping[str, bytes], drafts: Path) -> None:
    draft = _draft_in(drafts)
    try:
        for name, content in files.items():
            _write(draft / name, content)
        for folder in {(draft / name).parent for name in files}:
            _sync_folder(folder)
        _make_folder(target.parent)
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    _sync_folder(target.parent)


def _draft_in(folder: Path) -> Path:
    _make_folder(folder)
    return folder / f".{uuid.uuid4().hex}.tmp"


def _write(path: Path, content: bytes) -> None:
    _make_folder(path.parent)
    try:
        with path.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        # A full disk is reported without a path.
        raise OSError(error.errno, error.strerror, str(path.parent)) from error


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        _sync_folder(folder.parent)


def _sync_folder(folder: Path) -> None:
    """A new name survives a power cut only once its folder is synced. Windows has no such call."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
