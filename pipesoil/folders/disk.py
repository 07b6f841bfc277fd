"""Writing a file so that a failure names it, and says what to do."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_AND_REPEAT = "then repeat the command"


def reason_and_advice(error: OSError) -> str:
    """Why a file could not be written, and what the user can do about it."""
    reason = error.strerror or str(error)
    if reason.endswith(_AND_REPEAT):
        return reason
    if isinstance(error, PermissionError):
        advice = "close any program that has it open, such as a spreadsheet, and check that you may write there"
    elif error.errno in _NO_ROOM:
        advice = "free some space on that disk"
    else:
        advice = "check the disk, or choose another folder with --out"
    return f"cannot be written ({reason}); {advice}, {_AND_REPEAT}"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """An OSError in this context is raised again with advice, and with `path` in place of any temporary name."""
    try:
        yield
    except OSError as error:
        kind = PermissionError if isinstance(error, PermissionError) else OSError
        raise kind(error.errno, reason_and_advice(error), str(path)) from error


def write_atomically(path: Path, data: bytes) -> None:
    """The file appears whole, or stays as it was."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(data)
            os.replace(partial, path)
    except OSError:
        with suppress(OSError):
            partial.unlink()
        raise
