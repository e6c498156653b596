"""Readings in languages other than English. Nearly all the words come from the Unicode CLDR."""

import functools
import re
from decimal import Decimal
from typing import Any

from segnet.errors import require
from segnet.text.japanese import COUNTER
from segnet.text.readings.numbers import ROMAN, each_digit, has_numbers, is_code, roman_value, spell
from segnet.text.readings.rules import Match, Rule, combine, unique, word_after

_NUMBER = r"\d+(?:(?:,\d\d)+(?=,\d{3}(?!\d)))?(?:[.,' ]\d{3}(?!\d))*(?:[.,]\d+)?"
_UNITS = {
    "%": "concentr-percent", "‰": "concentr-permille", "°C": "temperature-celsius", "°F": "temperature-fahrenheit",
    "°": "angle-degree", "km/h": "speed-kilometer-per-hour", "km²": "area-square-kilometer", "m²": "area-square-meter",
    "km": "length-kilometer", "cm": "length-centimeter", "mm": "length-millimeter", "kg": "mass-kilogram",
    "mg": "mass-milligram", "ml": "volume-milliliter", "min": "duration-minute", "m": "length-meter", "g": "mass-gram",
    "l": "volume-liter", "км": "length-kilometer", "кг": "mass-kilogram", "см": "length-centimeter",
}  # fmt: skip
# Each currency, and another of the same name. What the two names share is what people say: "Dollar", not "US-Dollar".
_CURRENCIES = {
    "€": ("EUR", "EUR"), "$": ("USD", "CAD"), "£": ("GBP", "EGP"), "¥": ("JPY", "JPY"), "₽": ("RUB", "BYN"),
    "₹": ("INR", "PKR"), "₺": ("TRY", "ITL"), "₴": ("UAH", "UAH"), "₩": ("KRW", "KPW"), "R$": ("BRL", "BRL"),
    "US$": ("USD", "CAD"), "EUR": ("EUR", "EUR"), "USD": ("USD", "CAD"), "CHF": ("CHF", "DJF"), "zł": ("PLN", "PLN"),
    "Kč": ("CZK", "SEK"),
}  # fmt: skip
# What the CLDR lacks: the word in a range, the word between hours and minutes, and the dot of an address.
_WORDS = {
    code: words.split("|")
    for code, words in {
        "ca": "a|i|punt", "cs": "až||tečka", "da": "til||punktum", "de": "bis|uhr|punkt", "es": "a|y|punto",
        "fa": "تا|و|دات", "fi": "viiva||piste", "fr": "à|heures|point", "id": "sampai||titik", "it": "a|e|punto",
        "ja": "から|時|ドット", "nb": "til||punktum", "nl": "tot|uur|punt", "pl": "do||kropka", "pt": "a|e|ponto",
        "ru": "до||точка", "sv": "till|och|punkt", "tr": "ila||nokta", "uk": "до||крапка", "yue": "至|點|點",
        "zh": "到|点|点",
    }.items()
}  # fmt: skip
_PERCENT = {
    "zh": "百分之{}", "yue": "百分之{}", "ja": "{}パーセント", "ko": "{} 퍼센트", "vi": "{} phần trăm",
    "ar": "{} بالمئة", "cy": "{} y cant", "ga": "{} faoin gcéad", "mt": "{} fil-mija",
}  # fmt: skip
_MAX_FORMS = 8
_SIGN = "|".join(map(re.escape, [*_CURRENCIES, "%", "‰", "°C", "°F", "°"]))


@functools.cache
def rules(language: str) -> list[Rule]:
    """Return the rules of a language, or of a region of it such as `fr_BE`.

    Numbers stay as they are in one that the CLDR cannot spell."""
    reader = _Reader(language)
    letters = "|".join(re.escape(unit) for unit in _UNITS if unit[0].isalpha())
    table = {
        r"(?<![\w.])(?:www\.)?[\w-]+\.(?:com|org|net|eu|[a-z]{2}(?<=de|fr|es|it|nl|ru|pl|ch|at|br))\b": reader.address,
        r"(?<![\d:])([01]?\d|2[0-4])[:h]([0-5]\d)(?![\d:])": reader.time,
        r"(\d\d?)[./](\d\d?)[./](\d{4})(?!\d)": reader.date,
        rf"(?P<amount>{_NUMBER}) ?(?P<sign>{_SIGN})(?![\da-z])": reader.measure,
        rf"(?P<sign>{_SIGN}) ?(?P<amount>{_NUMBER})": reader.measure,
        r"(\d{1,4})(?:\.?[ºª]|-?(er|re|ère|ème|e|de|ste|[а-я]{1,3}))\b": reader.ordinal,
        rf"({_NUMBER})({COUNTER})": reader.counted,
        rf"(?<![a-zü\d]){_NUMBER}" if language in ("zh", "yue") else _NUMBER: reader.number,  # not a tone's digit
        rf"(?:(?<=\d)|(?<=\d\n))(?:{letters})(?![\w'])": reader.unit,
        r"(?<=[\d%]) ?[-–~] ?(?=\d)": lambda _: unique([reader.words[0], ""]),
        r"(?<![\w%.-])[-–](?=\d)": lambda _: unique([reader.minus, ""]),
        rf"(?<![\w'])(?=[IVX]{{2}}){ROMAN}(?:e|ème)?(?![\w'])": reader.roman,
        "&": reader.ampersand,
    }
    return [(re.compile(pattern), read) for pattern, read in table.items()]


class _Reader:
    def __init__(self, language: str) -> None:
        self.tag, self.language = language, language.partition("_")[0]
        self.words = _WORDS.get(self.language, ["", "", ""])
        self.babel = require("babel", "g2p")
        try:
            self.locale: Any = self.babel.Locale.parse(language)
        except (self.babel.UnknownLocaleError, ValueError):
            self.locale = None

    def spell(self, number: int | str, purpose: str = "CARDINAL") -> list[str]:
        return list(spell(number, self.tag, purpose)) if has_numbers(self.language) else []

    @functools.cached_property
    def minus(self) -> str:
        return self._beside("-7", "", 7)

    @functools.cached_property
    def decimal_mark(self) -> str:
        mark = self._beside("7.9", "".join(self.spell(7)[:1]), 9)
        return "てん" if mark == "・" else mark  # for Japanese, the CLDR has the sign and not its name

    def _beside(self, number: str, start: str, last: int) -> str:
        """Return the words that the CLDR puts between `start` and the last digit of a number."""
        end = "".join(self.spell(last)[:1])
        forms = (form for form in self.spell(number) if form.startswith(start) and form.endswith(end))
        return next((form[len(start) : len(form) - len(end)].strip() for form in forms), "")

    def whole(self, digits: str) -> list[str]:
        if not has_numbers(self.language):
            return [digits]
        if is_code(digits):
            return [each_digit(digits, self.language), *(self.spell(int(digits))[:1] if len(digits) == 2 else ())]
        return self.spell(int(digits))[:_MAX_FORMS] or [digits]

    def amount(self, text: str) -> list[str]:
        """Read a number with its marks. A single mark before three digits may be either kind, so both are offered."""
        if not has_numbers(self.language):
            return [text.replace(" ", "")]
        *groups, last = re.split("[.,' ]", text)
        marks = re.findall("[.,' ]", text)
        thousands = self.whole("".join([*groups, last])) if len(last) == 3 or not marks else []
        if not marks or marks[-1] in "' " or marks[-1] in marks[:-1]:
            return thousands or [each_digit("".join([*groups, last]), self.language)]
        decimals = unique([each_digit(last, self.language), *self.whole(last)[:1]])
        fractions = combine(self.whole("".join(groups))[:2], [self.decimal_mark], decimals)
        own_mark = self.locale and require("babel.numbers", "g2p").get_decimal_symbol(self.locale)
        return fractions + thousands if marks[-1] == own_mark or len(marks) > 1 else thousands + fractions

    def number(self, match: Match) -> list[str]:
        text, ways = match[0], self.amount(match[0])
        if " " in text:
            return ways + combine(*map(self.amount, text.split()))[:2]
        if not text.isdecimal() or is_code(text):
            return ways
        if self.language in ("zh", "yue") and len(text) > 1:
            digits = [each_digit(text, self.language)]
            ways = digits + ways if len(text) == 4 and word_after(match).startswith("年") else ways + digits
        elif len(text) == 4 and 1100 <= int(text) < 2100 and self.language != "ja":
            ways = self.spell(int(text), "YEAR")[:1] + ways
        is_dotted = re.match(r"\.\n\w", match.string[match.end() :]) and len(text) < 3
        if is_dotted or word_after(match).lower() in self.months or word_after(match).startswith("год"):
            ordinals = self.spell(int(text), "ORDINAL")
            return unique(ordinals + ways if is_dotted else ways[:1] + ordinals + ways)
        return unique(ways)

    @functools.cached_property
    def months(self) -> list[str]:
        return [name.lower() for name in self.locale.months["format"]["wide"].values()] if self.locale else []

    def counted(self, match: Match) -> list[str]:
        """Leave no space before a Japanese counter, since the two change each other's sounds."""
        return [amount + match[2] for amount in self.amount(match[1])]

    def ordinal(self, match: Match) -> list[str]:
        forms = self.spell(int(match[1]), "ORDINAL")
        if match[2] and not match[2].isascii() and match[2] not in ("ère", "ème"):  # Russian `5-го`, but not `5км`
            return [form for form in forms + self.spell(int(match[1])) if form.endswith(match[2])]
        return sorted(forms, key=lambda form: not form.endswith(match[2] or {"º": "o", "ª": "a"}[match[0][-1]]))

    def roman(self, match: Match) -> list[str]:
        value = roman_value(match[0].rstrip("eèm"))
        ways = self.spell(value)[:1] + self.spell(value, "ORDINAL")[:_MAX_FORMS]
        return ways and [*ways, match[0]]

    def time(self, match: Match) -> list[str]:
        hours, minutes = self.whole(str(int(match[1])))[:2], self.whole(str(int(match[2])))[:1]
        return combine(hours, unique([self.words[1], ""]), minutes if int(match[2]) else [""])

    def date(self, match: Match) -> list[str]:
        day, month, year = map(int, match.groups())
        if not (1 <= month <= len(self.months) and has_numbers(self.language)):
            return []
        days = self.spell(day)[:1] + self.spell(day, "ORDINAL")[:4]
        names = [self.months[month - 1], *self.spell(month)[:1], *self.spell(month, "ORDINAL")[:4]]
        between = ["de"] if self.language in ("es", "pt", "ca") else [""]
        return combine(days, between, names, between, unique(self.spell(year, "YEAR")[:1] + self.spell(year)[:1]))

    def measure(self, match: Match) -> list[str]:
        """Read a number with a currency, a percentage or degrees, in the order of the language."""
        text, sign = match["amount"], match["sign"]
        amounts, count = self.amount(text), _count(text)
        if sign in _CURRENCIES:
            names = self._currency(sign, count)
            price = re.fullmatch(r"(.+)[.,](\d\d)", text)
            if not price or not names:
                return combine(amounts, names or [sign])
            cents = self.whole(str(int(price[2])))[:1] if int(price[2]) else [""]
            return combine(self.amount(price[1]), [*names, ""], cents)[:16] + combine(amounts, names)[:8]
        forms = [self._unit(sign, count)] + [self._unit("°", count)] * (sign in ("°C", "°F"))
        return unique(form.format(f" {amount} ") for amount in amounts for form in forms)

    def unit(self, match: Match) -> list[str]:
        amount = re.findall(_NUMBER, match.string[: match.start()])[-1]
        return unique([self._unit(match[0], _count(amount)).format("").strip(), match[0]])

    def _unit(self, sign: str, count: Decimal) -> str:
        """Return a unit's name, with `{}` in the place of the number."""
        if sign == "%" and self.language in _PERCENT:
            return _PERCENT[self.language]
        if self.locale is None:
            return f"{{}} {sign}"
        text = require("babel.units", "g2p").format_unit(count, _UNITS[sign], "long", "0", self.locale)
        return re.sub(r"\d+", "{}", text, count=1) if _UNITS[sign] not in text else f"{{}} {sign}"

    def _currency(self, sign: str, count: Decimal) -> list[str]:
        if self.locale is None:
            return []
        name_of = require("babel.numbers", "g2p").get_currency_name
        name, other = (name_of(code, count, self.locale) for code in _CURRENCIES[sign])
        if name == _CURRENCIES[sign][0]:  # the CLDR has no name for it
            return []
        words = re.split("[ -]", name)
        shared = [word for word in words if word in re.split("[ -]", other)] or words
        local = {"ja": ["円"], "zh": ["元", "块"]}.get(self.language, []) if sign == "¥" else []
        return unique([*local, *sorted(shared, key=len), name])

    def address(self, match: Match) -> list[str]:
        dot = self.words[2]
        return [match[0].replace("www.", "w w w.").replace(".", f" {dot} ")] if dot else []

    def ampersand(self, _: Match) -> list[str]:
        word = self.locale and require("babel.lists", "g2p").format_list(["", ""], locale=self.locale).strip(" ,")
        return [word] if word else []


def _count(text: str) -> Decimal:
    """Return the value that decides a unit's plural form."""
    whole, decimals = re.fullmatch(r"(.*?)(?:[.,](\d\d?))?", text).groups()  # type: ignore[union-attr]
    digits = re.sub(r"\D", "", whole)[-12:]
    return Decimal(f"{digits}.{decimals}" if decimals else digits)
