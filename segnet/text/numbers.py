"""Digits and signs, spelt out as they are said."""

import functools
import re
from typing import Any

_MAX_DIGITS = 15  # a longer number is a code, and is read digit by digit
_SIGNS = {"%": "percent", "&": "and", "+": "plus", "=": "equals", "@": "at", "°": "degrees", "½": "a half"}
_MONEY = {"$": ("dollar", "cent"), "£": ("pound", "pence"), "€": ("euro", "cent")}
_AMOUNT = re.compile(r"([$£€]) ?(\d+(?:,\d{3})*)(?:\.(\d\d))?(?![.,]?\d)")
_LARGE_AMOUNT = re.compile(r"([$£€]) ?(\d+(?:,\d{3})*(?:\.\d+)?) (thousand|[mb]illion|trillion)\b")
_TIME = re.compile(r"(?<![\d:])([0-2]?\d):([0-5]\d)(?![\d:])")
_THOUSANDS_MARK = re.compile(r"(?<=\d)[.'](?=\d{3}(?!\d))|(?<=\d) (?=000(?!\d))")
_ENGLISH_NUMBER = re.compile(r"(\d+(?:,\d{3}(?!\d))*)(?:\.(\d+)|(st|nd|rd|th|'?s)\b)?")


def spell_numbers(text: str, language: str) -> str:
    """Write out the numbers in lower-case text. In a language that has no rules for them, they stay as they are."""
    if language == "en":
        return _spell_english(text)
    if not re.search(r"\d", text) or _engine(language) is None:
        return text
    return re.sub(r"\d+", lambda match: f" {_cardinal(match[0], language)} ", _THOUSANDS_MARK.sub("", text))


def _spell_english(text: str) -> str:
    text = _LARGE_AMOUNT.sub(lambda match: f"{match[2]} {match[3]} {_MONEY[match[1]][0]}s", text)
    text = _TIME.sub(_time, _AMOUNT.sub(_amount, text))
    text = _ENGLISH_NUMBER.sub(lambda match: f" {_english_number(*match.groups())} ", text)
    return text.translate({ord(sign): f" {word} " for sign, word in _SIGNS.items()})


def _amount(match: re.Match[str]) -> str:
    (unit, small_unit), whole, cents = _MONEY[match[1]], _cardinal(match[2].replace(",", ""), "en"), match[3]
    parts = [f"{whole} {unit}{'s' * (whole != 'one')}"] if whole != "zero" or not cents else []
    if cents and int(cents):
        parts.append(f"{int(cents)} {small_unit}{'s' * (small_unit == 'cent' and int(cents) > 1)}")
    return f" {' '.join(parts)} "


def _time(match: re.Match[str]) -> str:
    hours, minutes = int(match[1]), int(match[2])
    return f" {hours} {minutes} " if minutes >= 10 else f" {hours} oh {minutes} " if minutes else f" {hours} "


def _english_number(whole: str, decimals: str | None, ending: str | None) -> str:
    digits = whole.replace(",", "")
    if decimals:
        return f"{_cardinal(digits, 'en')} point {_each_digit(decimals, 'en')}"
    if ending in ("st", "nd", "rd", "th") and len(digits) <= _MAX_DIGITS:
        return _spell(int(digits), "en", "ORDINAL")
    is_year = len(whole) == 4 and whole.isdigit() and 1100 <= int(whole) < 2100
    words = _spell(int(whole), "en", "YEAR") if is_year else _cardinal(digits, "en")
    return re.sub(r"ys$", "ies", re.sub(r"xs$", "xes", words + "s")) if ending else words


def _cardinal(digits: str, language: str) -> str:
    is_code = len(digits) > _MAX_DIGITS or digits.startswith("0")
    return _each_digit(digits, language) if is_code else _spell(int(digits), language, "CARDINAL")


def _each_digit(digits: str, language: str) -> str:
    return " ".join(_spell(int(digit), language, "CARDINAL") for digit in digits)


@functools.lru_cache(maxsize=4096)
def _spell(number: int, language: str, purpose: str) -> str:
    from unicode_rbnf import FormatPurpose

    return _engine(language).format_number(number, FormatPurpose[purpose]).text


@functools.cache
def _engine(language: str) -> Any:
    from unicode_rbnf import RbnfEngine

    return RbnfEngine.for_language(language) if language in RbnfEngine.get_supported_languages() else None
