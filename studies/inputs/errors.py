"""Bad input, reported all at once."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Mistake:
    key: str
    message: str
    """What is wrong and how to fix it."""

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class InputError(ValueError):
    """The user's input cannot be used. `mistakes` lists everything found wrong with it."""

    def __init__(self, mistakes: str | Iterable[Mistake], source: str = "") -> None:
        self.mistakes = (Mistake("", mistakes),) if isinstance(mistakes, str) else tuple(mistakes)
        self.source = source
        super().__init__(self.mistakes, source)

    def __str__(self) -> str:
        if len(self.mistakes) == 1:
            return f"{self.source}: {self.mistakes[0]}" if self.source else str(self.mistakes[0])
        heading = f"{len(self.mistakes)} mistakes" + (f" in {self.source}" if self.source else "")
        return "\n".join([f"{heading}:", *(f"  {mistake}" for mistake in self.mistakes)])


def shown(value: object) -> str:
    """A user's value as a study file would spell it, cut short if it is long."""
    if isinstance(value, dict | list | tuple):
        return "a table" if isinstance(value, dict) else "a list"
    text = f'"{value}"' if isinstance(value, str) else str(value).lower()
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(word: object, allowed: Iterable[str]) -> str:
    allowed = list(allowed)
    close = get_close_matches(str(word).lower()[:60], allowed, n=1, cutoff=0.6)
    return (f"did you mean {close[0]}? " if close else "") + f"Allowed: {', '.join(allowed)}"
