"""Files and folders that appear whole or not at all, and are on the disk when they do.

A draft lies beside its target, so both are on one file system. Its name begins with a dot, which data set readers skip.
"""

import os
import re
import shutil
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

_DRAFT_NAME = re.compile(r"\.[0-9a-f]{32}\.tmp")


def replace_file(target: Path, content: bytes) -> None:
    draft = _draft_of(target)
    try:
        _write(draft, content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    _sync_folder(target.parent)


def create_folder(target: Path, files: Mapping[str, bytes]) -> None:
    """`files` goes by relative path. Fails if the folder is there with anything in it."""
    draft = _draft_of(target)
    try:
        for name, content in files.items():
            _write(draft / name, content)
        for folder in {(draft / name).parent for name in files}:
            _sync_folder(folder)
        draft.rename(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    _sync_folder(target.parent)


def remove_folder(target: Path) -> None:
    """A kill halfway leaves a draft, and not half a folder."""
    shutil.rmtree(target.rename(_draft_of(target)))


def remove_drafts(folder: Path) -> None:
    """Only while nobody writes there. One that cannot be removed does no harm."""
    for draft in folder.glob(".*.tmp"):
        if _DRAFT_NAME.fullmatch(draft.name):
            shutil.rmtree(draft, ignore_errors=True)
            with suppress(OSError):
                draft.unlink()


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{uuid.uuid4().hex}.tmp")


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
