"""Which files in a run folder belong to its result."""

import os
from pathlib import Path

RESULT = "result.json"
STUDY = "study.toml"
REPORT = "report.html"
SAMPLES = "samples.npz"
CHECKSUMS = "checksums.json"
LISTING = ".files"
"""The names of the files that the last save wrote, so that the next can tell them from the user's own."""
REVISIONS = "revisions"
"""The folder of earlier reports. Nothing in it is ever replaced."""

_FILES = (RESULT, STUDY, REPORT, "summary.csv", SAMPLES, CHECKSUMS)
_GROUPS = ("figures/*.png", "fields/*.vtu", "inputs/????????/**/*")


def result_files(folder: Path) -> list[Path]:
    """The files here that saving a result may replace."""
    named = [folder / name for name in _FILES if os.path.lexists(folder / name)]
    return named + [path for pattern in _GROUPS for path in folder.glob(pattern) if path.is_file()]


def result_names(folder: Path) -> list[str]:
    """The same files, by their paths from the folder."""
    return [path.relative_to(folder).as_posix() for path in result_files(folder)]


def listed(folder: Path) -> set[str]:
    """The names in the folder's listing; none if it has no listing."""
    try:
        return set((folder / LISTING).read_text(encoding="utf-8", errors="replace").splitlines())
    except FileNotFoundError:
        return set()
