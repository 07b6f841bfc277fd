"""Numbers as people type them."""

import math
import re
import unicodedata

_DASHES = str.maketrans(dict.fromkeys("−–‒‐‑", "-"))
_NUMBER = re.compile(r"([+-]?)\s*((?:\d{1,3}(?:[ '’]\d{3}(?!\d))+|\d*)(?:[.,]\d*)*)([eE][+-]?\d+)?")


def plain(text: str) -> str:
    """Text with ordinary spaces and minus signs."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_DASHES).split())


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
