"""The ways to say a number in English."""

import re

from segnet.text.readings.numbers import each_digit, is_code, spell
from segnet.text.readings.rules import combine, unique

NUMBER = r"(?:\d+(?:(?:,\d\d){1,4}(?=,\d{3}(?!\d)))?(?:,\d{3}(?!\d))*(?:\.\d+)?|(?<![\w.])\.\d+)"
_PARTS = {2: ("half",), 4: ("quarter", "fourth")}


def cardinal(number: int) -> str:
    return next(iter(spell(number, "en")), None) or each_digit(str(number), "en")


def ordinal(number: int) -> str:
    return next(iter(spell(number, "en", "ORDINAL")), None) or cardinal(number)


def digits(text: str) -> list[str]:
    """Read digit by digit, with "zero" or "oh", and with "double" for a pair."""
    plain = each_digit(text, "en")
    with_oh = plain.replace("zero", "oh")
    return unique([plain, with_oh, re.sub(r"\b(\w+) \1\b", r"double \1", with_oh)])


def year(text: str) -> list[str]:
    """Read two or four digits as a year."""
    if len(text) < 3 or is_code(text):
        return [in_pair(text)] if len(text) == 2 else digits(text)
    return unique([spell(int(text), "en", "YEAR")[0], *_in_pairs(text), *variants(cardinal(int(text)))[:2]])


def in_pair(text: str) -> str:
    """Read two digits as in a time or a year: `05` is "oh five"."""
    return cardinal(int(text)) if int(text) >= 10 else f"oh {cardinal(int(text))}".replace("zero", "oh")


def variants(words: str) -> list[str]:
    """Return a number as it is, with the British "and", and with "a" for its first "one"."""
    with_and = re.sub(r"\b(hundred) (?!thousand|[mb]illion)", r"\1 and ", words)
    with_and = re.sub(r"\b(thousand|illion) (?=[\w-]+$)", r"\1 and ", with_and)
    with_a = [re.sub(r"^one (?=hundred|thousand|[mb]illion)", "a ", way) for way in (with_and, words)]
    return unique([words, with_and, *with_a])


def quantity(text: str) -> list[str]:
    """Read a number that counts or measures something, with any commas and decimals."""
    whole, _, decimals = text.replace(",", "").partition(".")
    if is_code(whole):
        wholes = digits(whole) + [cardinal(int(whole))] * (len(whole) == 2)
    elif not whole or (decimals and int(whole) == 0):
        wholes = ["zero", "", "oh", "nought"] if whole else ["", "zero"]
    else:
        wholes = variants(cardinal(int(whole))) + _in_hundreds(whole)
    if not decimals:
        return wholes
    ways = combine(wholes, ["point"], digits(decimals)[:2] + [in_pair(decimals[:2])] * (len(decimals) == 2))
    if decimals == "5" and whole.strip("0"):
        ways.append(f"{wholes[0]} and a half")
    return ways + wholes[:1] * (not decimals.strip("0") and bool(whole))


def number(text: str) -> list[str]:
    """Read a number that may also be a year, a room's number or a code."""
    ways = quantity(text)
    if not text.isdigit() or is_code(text):
        return ways
    if len(text) == 4 and 1100 <= int(text) < 2100:
        ways = year(text) + ways
    return unique(ways + _in_pairs(text) + (digits(text) if len(text) > 2 else ["oh", "nil"] * (int(text) == 0)))


def fraction(above: int, below: int) -> list[str]:
    """Read a fraction. The last readings are also those of a score or a ratio."""
    names = _PARTS.get(below) or (ordinal(below).removeprefix("one "),)
    if above == 1:
        ways = combine(["an" if names[0][0] == "e" else "a", "one"], names) + ["half"] * (below == 2)
    else:
        ways = combine([cardinal(above)], [plural(name) for name in names])
    return ways + combine([cardinal(above)], ["over", "out of", "of", "", "slash"], [cardinal(below)])


def plural(words: str) -> str:
    for ending, changed in (("y", "ies"), ("x", "xes"), ("lf", "lves"), ("ch", "ches"), ("foot", "feet")):
        if words.endswith(ending):
            return words.removesuffix(ending) + changed
    return words + "s"


def _in_hundreds(text: str) -> list[str]:
    """`2500` is also "twenty five hundred"."""
    if len(text) != 4 or int(text[1]) == 0:
        return []
    rest = int(text[2:])
    return combine([f"{cardinal(int(text[:2]))} hundred"], [f"and {cardinal(rest)}", cardinal(rest)] if rest else [""])


def _in_pairs(text: str) -> list[str]:
    """`747` is also "seven forty seven"."""
    is_paired = len(text) in (3, 4) and int(text[-2:])
    return [f"{cardinal(int(text[:-2]))} {in_pair(text[-2:])}"] if is_paired else []
