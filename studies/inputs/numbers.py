"""Numbers as people type them."""

import math
import re
import unicodedata

INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"
"""Characters of no width, which come along when text is copied from a document or a web page."""

_LOOK_ALIKES = str.maketrans(dict.fromkeys("−–‒‐‑", "-") | dict.fromkeys(INVISIBLE))
_FRACTION = re.compile(r"([+-]?)(?:(\d{1,6})(?: ?- ?| ))?(\d{1,3}) ?[/⁄∕] ?(\d{1,3})(?![\d.,/])")
_FRACTION_SIGN = re.compile(r"[¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+[/⁄][₀-₉]+")
_NUMBER = re.compile(r"([+-]?)\s*((?:\d{1,3}(?:[ '’]\d{3}(?!\d))+|\d*)(?:[.,]\d*)*)([eE][+-]?\d+)?")


def plain(text: str) -> str:
    """Text with ordinary spaces and minus signs, and nothing invisible."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_LOOK_ALIKES)
    return " ".join(text.split())


def leading_fraction(text: str) -> tuple[float, str] | None:
    """The fraction that starts a text, as in 3/4, 1 1/4, 1-1/4 or 1¼, and the rest of it; None if there is none.

    Only the fractions of a ruler are read: 11/4 may have lost a space, and 10/12 may be two values.
    """
    spelled = _FRACTION_SIGN.sub(lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text)
    text = re.sub(r"^([+-]) ", r"\1", plain(spelled))
    match = _FRACTION.match(text)
    if not match:
        return None
    whole, numerator, denominator = (int(digits or 0) for digits in match.groups()[1:])
    if denominator not in (2, 4, 8, 16, 32, 64) or numerator >= denominator:
        raise ValueError(f"{match[0]} is not a fraction like 3/4 or 1 1/4; write it as a decimal")
    value = whole + numerator / denominator
    return -value if match[1] == "-" else value, text[match.end() :].strip()


def leading_number(text: str) -> tuple[float, str]:
    """The number that starts a text, and the rest of it.

    A comma is a decimal comma unless it can only separate thousands; where it can be either, it is refused.
    """
    text = plain(text)
    match = _NUMBER.match(text)
    if not match or not re.search(r"\d", match[2]):
        raise ValueError("it must start with a finite number")
    sign, digits, exponent = match.groups("")
    value = float(sign + _with_decimal_point(digits, bool(exponent)) + exponent)
    if not math.isfinite(value):
        raise ValueError("the number is too large")
    return value, text[match.end() :].strip()


def _with_decimal_point(digits: str, scientific: bool) -> str:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits) and not scientific:
        raise ValueError(
            f"the comma can be read two ways; write {digits.replace(',', '.')} or {digits.replace(',', '')}"
        )
    digits = re.sub(r"[ '’]", "", digits)
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    for thousands, point in (",.", ".,"):
        if re.fullmatch(rf"[1-9]\d{{0,2}}(\{thousands}\d{{3}})+(\{point}\d*)?", digits):
            return digits.replace(thousands, "").replace(point, ".")
    raise ValueError(f"{digits} is not a number")
