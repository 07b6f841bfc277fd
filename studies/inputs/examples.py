"""The bundled study files."""

from pathlib import Path

from studies.inputs.toml_text import named_files, parse_toml

EXAMPLES = Path(__file__).parents[1] / "examples"


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def example_text(name: str) -> str:
    return (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")


def example_title(name: str) -> str:
    return str(parse_toml(example_text(name))["title"])


def example_attachments(name: str) -> list[str]:
    """The tables and meshes that an example names, by their paths from `EXAMPLES`."""
    return [path for key, path in named_files(parse_toml(example_text(name))) if key[-1] != "study"]
