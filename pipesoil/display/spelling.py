"""Plain letters for the characters that a console or a font lacks: σ₁ ≥ 10⁻⁶ becomes sigma_1 >= 10^-6.

Latin, Greek and Cyrillic words are transliterated. Anything else is given its Unicode name, in square brackets.
"""

import re
import unicodedata
from collections.abc import Callable
from itertools import groupby

from anyascii import anyascii


def _table(pairs: str) -> dict[str, str]:
    """From words that each hold a character and then its spelling."""
    return {pair[0]: pair[1:] for pair in pairs.split()}


_SYMBOLS = _table(
    "−- ‐- ‒- –- —-- ±+- ∓-+ ×x ·* ⋅* •* ÷/ ⁄/ ≈~ ≠!= ≤<= ≥>= ‖|| √sqrt ∞infinity ∫integral ∂d ∇nabla ∑sum ∆Delta "
    "°deg ‰permille №No. →-> ←<- ‘' ’' ʼ' ‚' ′' “\" ”\" „\" «\" »\" 、, 。. ⌀dia. €EUR £GBP ©(c) \u0304-bar"
)
_LATIN = _table("ßss æae œoe þth ðd ıi əe ŋng")
_CYRILLIC = _table(
    "аa бb вv гg ґg дd еe ёyo єye жzh зz иi іi їyi йy кk лl мm нn оo пp рr сs тt уu ўw фf хkh цts чch шsh щshch ъ' ыy "
    "ь' эe юyu яya ђdj јj љlj њnj ћc џdz ѕdz әa ғgh қq ңng өo ұu үu һh"
)
_GREEK = _table("αa βv γg δd εe ζz ηi θth ιi κk λl μm νn ξx οo πp ρr σs ςs τt υy φf χch ψps ωo")
_LETTERS = _LATIN | _CYRILLIC | _GREEK

_SHORTEST_GREEK_WORD = 3
"""Fewer Greek letters in a row are symbols, as in Δσ."""
_SHIFTS = {"<super>": "^", "<sub>": "_"}
_NAMED_LETTER = re.compile(
    r"(.+?)(?: SMALL| CAPITAL)? (?:LETTER|SYLLABLE|CHARACTER|VOWEL SIGN|SIGN) (.+?)(?: WITH .*)?"
)


def spelled(text: str, has: Callable[[str], bool]) -> str:
    """The text, with ASCII in place of each character that a display `has` not. ASCII itself always stays."""

    def shows(run: str) -> bool:
        return all(character.isascii() or has(character) for character in run)

    if shows(text):
        return text
    pieces = []
    # A word or an exponent is spelled as a whole, even if the display has some of it.
    for family, characters in groupby(unicodedata.normalize("NFC", text), _family):
        run = "".join(characters)
        if shows(run):
            pieces.append(run)
        elif family:
            pieces.append(_spelled_run(family, run))
        else:
            pieces += [one if shows(one) else _spelled_character(one) for one in run]
    return "".join(pieces)


def _family(character: str) -> str:
    """What a character is spelled together with: "^", "_" or the name of its script. Empty if it stands alone."""
    if character.isascii() or character in _SYMBOLS:
        return ""
    if shift := _SHIFTS.get(unicodedata.decomposition(character).partition(" ")[0]):
        return shift
    name = unicodedata.name(character, "")
    if name.startswith("CJK UNIFIED"):
        return "CJK"
    letter = _NAMED_LETTER.fullmatch(name)
    is_written = unicodedata.category(character)[0] in "LM"
    return letter[1] if letter and is_written and letter[1] != "LATIN" else ""


def _spelled_run(family: str, run: str) -> str:
    if family in _SHIFTS.values():
        return family + spelled(unicodedata.normalize("NFKC", run), str.isascii)
    if family == "CJK":
        # Unicode knows these by number alone, so they are given by their sound.
        return f"[CJK {anyascii(run)}]"
    if family == "CYRILLIC" or (family == "GREEK" and len(run) >= _SHORTEST_GREEK_WORD):
        word = "".join(map(_transliterated, run))
        return word.upper() if len(run) > 1 and run.isupper() else word
    names = " ".join(map(_letter_name, run))
    return names if family == "GREEK" else f"[{family.title()} {names}]"


def _transliterated(letter: str) -> str:
    small = letter.lower()
    plain = _LETTERS.get(small) or _LETTERS.get(unicodedata.normalize("NFD", small)[0]) or _letter_name(letter)
    return plain.capitalize() if letter.isupper() else plain


def _letter_name(letter: str) -> str:
    """Such as "sigma" or "Phi"; for a Latin letter, that letter without its accent or stroke."""
    match = _NAMED_LETTER.fullmatch(unicodedata.name(letter))
    name = (match[2] if match else unicodedata.name(letter)).lower().replace("lamda", "lambda")
    return name.capitalize() if letter.isupper() else name


def _spelled_character(character: str) -> str:
    name, category = unicodedata.name(character, ""), unicodedata.category(character)
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        # The space keeps 1½ from becoming 11/2.
        return " " * ("FRACTION" in name) + spelled(plain, str.isascii)
    if name.startswith("LATIN") and category[0] == "L":
        return _transliterated(character)
    if name.startswith("BOX DRAWINGS"):
        return _box_line(name)
    if category == "Nd":
        return str(unicodedata.digit(character))
    if category in ("Mn", "Cf"):  # accents, and marks that take no room
        return ""
    return f"[{name.lower() or f'U+{ord(character):04X}'}]"


def _box_line(name: str) -> str:
    across = any(word in name for word in ("HORIZONTAL", "LEFT", "RIGHT"))
    upright = any(word in name for word in ("VERTICAL", " UP", "DOWN"))
    return "+" if across and upright else "-" if across else "|"
