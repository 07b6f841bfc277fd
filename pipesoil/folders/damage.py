"""How a damaged or edited file of a run folder is reported."""

from pathlib import Path

from studies.inputs.errors import InputError

CHANGED = "was edited or damaged after the result was saved"


class DamagedFile(InputError):
    """A file of a run folder is not what was saved there. `source` is its path."""


def damaged(path: Path, finding: str = CHANGED) -> DamagedFile:
    return DamagedFile(f"{finding}; restore it, or repeat the command that made it with --overwrite", str(path))


def unreadable(path: Path, error: Exception) -> DamagedFile:
    """For a file that could not be opened or parsed."""
    if isinstance(error, FileNotFoundError):
        return damaged(path, "is missing, so this is not a whole run folder")
    reason = error.strerror if isinstance(error, OSError) else None
    return damaged(path, f"is damaged or cannot be read ({reason or str(error)[:300] or type(error).__name__})")
