"""Understanding a heading whole: every word must stand for an idea, and the ideas must make up one role."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Meaning:
    role: str
    state: str | None = None
    stated: bool = False
    """Whether the user gave it."""


@dataclass(frozen=True)
class Role:
    description: str
    needs: Sequence[str] = ()
    """Each is a set of ideas, between spaces, that is enough to name the role."""
    allows: str = ""
    """Further ideas that do not change it."""

    def fits(self, ideas: set[str]) -> bool:
        allowed = set(" ".join([*self.needs, self.allows]).split())
        return ideas <= allowed and any(set(needed.split()) <= ideas for needed in self.needs)


@dataclass(frozen=True, eq=False)
class Grammar:
    ideas: Mapping[str, str]
    """For each idea, a pattern that matches its words whole, in lower case. The idea "" is of words that add nothing.
    """
    roles: Mapping[str, Role]

    def ideas_of(self, heading_words: Iterable[str]) -> set[str]:
        """A word that is not known gives the idea "?", which no role allows."""
        found = set()
        for word in heading_words:
            found |= set(
                next((idea for idea, pattern in self.ideas.items() if re.fullmatch(pattern, word)), "?").split()
            )
        return found

    def role_of(self, ideas: set[str]) -> str | None:
        fitting = [name for name, role in self.roles.items() if role.fits(ideas)]
        return fitting[0] if len(fitting) == 1 else None
