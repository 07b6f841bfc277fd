"""The bundled study files."""

from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def example_text(name: str) -> str:
    return (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")
