"""Reading tables that a test writes out, and the synthetic files that an earlier release misread."""

from pathlib import Path

from studies.inputs.attachments import Attachment
from studies.laboratory.options import OPTIONS, ReadingOptions
from studies.laboratory.reading.measure import measure

TABLES = Path(__file__).parents[1] / "data/tables"
BETA = 1 - 2 * 0.35**2 / 0.65
NATURAL = [11.2, 12.9, 10.4, 13.5, 12.2, 11.6, 12.8, 11.4]
SOAKED = [1.6, 2.9, 2.2, 4.4, 1.9, 3.6, 2.5, 3.2]


def read(content, name="t.csv", **options):
    """The options are written as in a study."""
    data = (
        content.read_bytes() if isinstance(content, Path) else content.encode() if isinstance(content, str) else content
    )
    given = ReadingOptions(**{key: OPTIONS[key].read(value) for key, value in options.items()})
    return measure.__wrapped__(Attachment(name, "", data), given)


def lines(header, rows):
    return "\n".join([header, *(";".join(map(str, row)) for row in rows)]) + "\n"


def means(found, state="any"):
    """Of each group, in MPa."""
    return [group.values.mean() / 1e6 for group in found.groups if state in ("any", group.state)]


def labelled(heading, natural, soaked):
    rows = [
        (i, label, value) for label, values in ((natural, NATURAL), (soaked, SOAKED)) for i, value in enumerate(values)
    ]
    return lines(f"Sample;{heading};E [MPa]", rows)
