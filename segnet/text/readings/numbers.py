"""Whole numbers in words, by the rules of the Unicode CLDR."""

import functools
import re
from typing import Any

MAX_DIGITS = 15  # a longer number is a code, and is read digit by digit
ROMAN = r"(?=[MDCLXVI])M{0,3}(?:C[MD]|D?C{0,3})(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3})"
_ROMAN_VALUES = dict(zip("IVXLCDM", (1, 5, 10, 50, 100, 500, 1000), strict=True))
_RULES_OF = {"tl": "fil", "nb": "no"}
_NOT_SPOKEN = re.compile("financial|days|latn|verbose")  # names of rule sets


def has_numbers(language: str) -> bool:
    """Say whether there are rules for a language's numbers."""
    return _engine(language) is not None


@functools.lru_cache(maxsize=4096)
def spell(number: int | str, language: str, purpose: str = "CARDINAL") -> tuple[str, ...]:
    """Return a number in each gender and case, the counting form first. `purpose` may also be ORDINAL or YEAR."""
    from unicode_rbnf import FormatPurpose
    from unicode_rbnf.engine import RbnfError

    try:
        result = _engine(language).format_number(number, FormatPurpose[purpose])
    except (RbnfError, ValueError, RecursionError):  # the language has no such rules
        return ()
    forms = {name: text for name, text in result.text_by_ruleset.items() if not _NOT_SPOKEN.search(name)}
    if language in ("zh", "yue"):  # 〇 and 零 sound the same
        forms = {name: text.replace("〇", "零") for name, text in forms.items()}
    ordered = sorted(forms, key=lambda name: (name != result.text_ruleset, len(name)))
    return tuple(dict.fromkeys(forms[name] for name in ordered if forms[name] and not re.search(r"\d", forms[name])))


def each_digit(digits: str, language: str) -> str:
    """Read digits one by one."""
    return " ".join(next(iter(spell(int(digit), language)), digit) for digit in digits)


def is_code(digits: str) -> bool:
    """Say whether digits can only be read one by one, as `007` is."""
    return len(digits) > MAX_DIGITS or (len(digits) > 1 and int(digits[0]) == 0)


def roman_value(numeral: str) -> int:
    values = [_ROMAN_VALUES[letter] for letter in numeral]
    return sum(-value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True))


@functools.cache
def _engine(language: str) -> Any:
    from unicode_rbnf import RbnfEngine

    language = _RULES_OF.get(language, language)
    return RbnfEngine.for_language(language) if language in RbnfEngine.get_supported_languages() else None
