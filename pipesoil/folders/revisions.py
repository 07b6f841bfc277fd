"""Reports that may have been signed. One that is about to be replaced is first copied to revisions/."""

import html
import re
from itertools import count
from pathlib import Path

from pipesoil.folders.disk import write_atomically, writing
from pipesoil.folders.layout import REPORT, RESULT, REVISIONS

_REVISION = re.compile(rb'<meta name="revision" content="([^"]*)">')


def keep_earlier_report(folder: Path, new: Path) -> None:
    """Copy the folder's report and its result.json, if `new` holds another report and either of the two has a revision.

    The revision is read from the report itself, because the study.toml beside it may be the very file that was edited.
    """
    if not (folder / REPORT).is_file():
        return
    with writing(folder / REPORT):
        earlier, later = (folder / REPORT).read_bytes(), (new / REPORT).read_bytes()
    if earlier == later or not (_revision(earlier) or _revision(later)):
        return
    name = "rev-" + (re.sub(r"[^\w.-]+", "_", _revision(earlier)[:40]).strip("._") or "none")
    places = (folder / REVISIONS / (name if i == 1 else f"{name}~{i}") for i in count(1))
    with writing(folder / REVISIONS):
        place = next(place for place in places if _is_free_for(earlier, place))
        if (folder / RESULT).is_file() and not (place / RESULT).exists():
            result = (folder / RESULT).read_bytes()
        else:
            result = b""
    write_atomically(place / REPORT, earlier)
    if result:
        write_atomically(place / RESULT, result)


def _revision(report: bytes) -> str:
    found = _REVISION.search(report)
    return html.unescape(found[1].decode(errors="replace")).strip() if found else ""


def _is_free_for(report: bytes, place: Path) -> bool:
    """A save that failed may have left a copy of this very report."""
    return not place.exists() or ((place / REPORT).is_file() and (place / REPORT).read_bytes() == report)
