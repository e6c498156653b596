"""English readings of numbers, dates, times, money, units, signs, Roman numerals, abbreviations and addresses."""

import re
import unicodedata

from segnet.text.readings import english_numbers as say
from segnet.text.readings.english_numbers import NUMBER
from segnet.text.readings.numbers import MAX_DIGITS, ROMAN, roman_value
from segnet.text.readings.rules import Match, Rule, combine, unique, word_after, word_before


def _table(text: str) -> dict[str, list[str]]:
    """Parse entries such as `%=percent|per_cent`."""
    entries = (entry.rpartition("=") for entry in text.split())
    return {key: ways.replace("_", " ").split("|") for key, _, ways in entries}


_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_SHORT_MONTHS = {month[:3]: month for month in _MONTHS} | {"sept": "september"}
_SIGNS = _table("""
    %=percent ‰=per_mille &=and +=plus|and ==equals|is|equal_to @=at °=degrees|degree ×=times|by ÷=divided_by|over
    ±=plus_or_minus|plus_minus §=section|paragraph ²=squared|two ³=cubed|three ≈=approximately|about ©=copyright
    ≤=less_than_or_equal_to|at_most ≥=greater_than_or_equal_to|at_least №=number $=dollars|dollar £=pounds|pound
    €=euros|euro ¥=yen|yuan ¢=cents|cent π=pi /=|slash|per|or
""")
_BEFORE_NUMBER = _table("#=number||hash ~=about|approximately| <=less_than|under >=more_than|greater_than|over")
# The unit, then the hundredth of it.
_MONEY = _table("$=dollar|cent £=pound|pence €=euro|cent ¥=yen| ₹=rupee|paise ₽=rouble|kopek")
_CURRENCY_CODES = {"US$": "$", "USD": "$", "GBP": "£", "EUR": "€"}
_SCALES = _table("k=thousand|k m=million|m mn=million mm=million b=billion|b bn=billion t=trillion tn=trillion")
# The first word of each is made plural, unless a `*` marks another.
_UNITS = _table("""
    km=kilometer m=meter|minute|mile cm=centimeter mm=millimeter nm=nanometer mi=mile ft=foot yd=yard kg=kilogram|kilo
    g=gram mg=milligram lb=pound lbs=pound oz=ounce l=liter ml=milliliter gal=gallon h=hour hr=hour hrs=hour min=minute
    mins=minute s=second sec=second ms=millisecond mph=mile_per_hour|mile_an_hour
    km/h=kilometer_per_hour|kilometer_an_hour
    kph=kilometer_per_hour m/s=meter_per_second hz=hertz khz=kilohertz mhz=megahertz ghz=gigahertz db=decibel
    kb=kilobyte mb=megabyte|meg gb=gigabyte|gig tb=terabyte w=watt kw=kilowatt mw=megawatt kwh=kilowatt_hour* v=volt
    °c=degree_celsius|degree_centigrade|degree|degree_c|celsius °f=degree_fahrenheit|degree|degree_f|fahrenheit
    °=degree °n=degree_north °s=degree_south °e=degree_east °w=degree_west m²=square_meter* km²=square_kilometer*
    m³=cubic_meter* ha=hectare rpm=revolution_per_minute cal=calorie kcal=kilocalorie|calorie tbsp=tablespoon
    tsp=teaspoon usd=dollar|us_dollar* eur=euro gbp=pound p=pence ¢=cent
""")
_NO_PLURAL = ("hertz", "celsius", "fahrenheit", "yen", "pence", "paise")
_ABBREVIATIONS = _table("""
    e.g.=e.g.|for_example i.e.=i.e.|that_is vs=vs|versus|v_s approx=approximately|approx dept=department|dept
    prof=prof|professor ave=ave|avenue rd=road blvd=boulevard mt=mt|mount vol=volume|vol fig=fig|figure pp=pages
    capt=captain lt=lieutenant sgt=sergeant col=col|colonel gen=gen|general rev=rev|reverend sen=sen|senator
    gov=gov|governor inc=inc|incorporated co=co|company corp=corp|corporation
""") | {short: [short, month] for short, month in _SHORT_MONTHS.items() if short != month}
_COUNTED = "act|appendix|article|book|chapter|class|grade|level|part|phase|scene|section|stage|title|type|volume|war"
_RULERS = "alexander|charles|edward|elizabeth|francis|frederick|george|henry|james|louis|napoleon|nicholas|paul|richard"
_ADDRESS = (
    r"(?<![\w.])(?:(?:https?://|www\.)\S*\w|[\w.+-]+@[\w-]+(?:\.[\w-]+)+|[\w-]+(?:\.[\w-]+)*\."
    r"(?:com|org|net|edu|gov|info|io|ai|uk|eu|de|fr|ca|au|tv|pdf|txt|html?|jpg|wav)\b(?:/\S*\w)?)"
)
_ADDRESS_PARTS = _table(".=dot /=slash|forward_slash @=at -=dash|hyphen| _=underscore :=colon www=w_w_w +=plus")
_SIGN = "|".join(map(re.escape, [*_CURRENCY_CODES, *_MONEY]))
_UNIT = "|".join(map(re.escape, sorted(_UNITS, key=len, reverse=True)))
# The chunk before is an article or the like, or is the number itself, so that the word before that is not known.
_MAY_BE_ATTRIBUTE = re.compile(r"(?i)(?:an?|the|this|that|my|your|his|her|its|our|their|\S*\d)\n|.*\n\S*\d-[a-z]")
_SCALE_WORD = "thousand|million|billion|trillion"


def read_word(chunk: str) -> list[str]:
    """Return the readings of a plain word: more than one if it is an abbreviation without its full stop."""
    return _ABBREVIATIONS.get(chunk.lower().rstrip(",;!?"), [chunk]) if chunk[0].isupper() or chunk == "vs" else [chunk]


def _address(match: Match) -> list[str]:
    text = match[0].lower()
    ways = []
    for form in unique([text, short := re.sub("^https?://", "", text), short.removeprefix("www.")]):
        parts = re.findall(r"[^\W\d_]+|\d+|.", form)
        ways.append(combine(*map(_address_part, parts)))
    return unique([each[0] for each in ways] + [way for each in ways for way in each])


def _address_part(part: str) -> list[str]:
    if part.isdecimal():
        return say.number(part)
    spelt = [" ".join(part)] * (part in ("http", "https", "edu", "io", "ai", "uk", "eu", "de", "ca", "au"))
    return _ADDRESS_PARTS.get(part, spelt if part.startswith("http") else [part, *spelt])


def _date(match: Match) -> list[str]:
    first, _, second, third = match.groups()
    year, *days = (first, (second, third)) if len(first) == 4 else (third, (first, second), (second, first))
    dates = [(_MONTHS[int(m) - 1], int(d)) for m, d in days if 1 <= int(m) <= 12 and 1 <= int(d) <= 31]
    forms = ("{m} {th}", "the {th} of {m}", "{m} the {th}", "{th} of {m}", "{m} {n}", "{n} {m}", "{th} {m}")
    named = [form.format(m=month, th=say.ordinal(day), n=say.cardinal(day)) for form in forms for month, day in dates]
    bare = combine(
        *(say.year(each) if len(each) == 4 else [say.cardinal(int(each))] for each in (first, second, third))
    )
    return unique(combine(named, say.year(year))[:28] + bare) if dates else []


def _time(match: Match) -> list[str]:
    hour, minute = int(match[1]), int(match[2])
    hours, twelve, coming = (say.cardinal(each) for each in (hour, (hour - 1) % 12 + 1, hour % 12 + 1))
    if match[3]:
        return combine([hours], [say.in_pair(match[2])], [say.in_pair(match[3])])
    if minute == 0:
        return unique([hours, f"{twelve} o'clock", twelve, f"{hours} hundred"])
    past = min(minute, 60 - minute)
    amounts = {15: ["quarter", "a quarter"], 30: ["half"]}.get(past, [say.cardinal(past)])
    relative = combine(amounts, [f"past {twelve}", f"after {twelve}"] if minute <= 30 else [f"to {coming}"])
    afternoon = [f"{twelve} {say.in_pair(match[2])} p m"] * (hour > 12)
    return combine(unique([hours, twelve]), [say.in_pair(match[2])]) + relative + afternoon


def _counted(name: str, amount: str, match: Match | None = None) -> list[str]:
    """Return a unit's form for an amount. Where the text of `match` allows "a five mile walk", add the singular."""
    words = name.split()
    head = next((index for index, word in enumerate(words) if word.endswith("*")), 0)
    words[head] = words[head].rstrip("*")
    singular = " ".join(words)
    if amount == "1" or words[head].endswith(_NO_PLURAL):
        return [singular]
    plural = " ".join([*words[:head], say.plural(words[head]), *words[head + 1 :]])
    return [plural, singular] if match and _MAY_BE_ATTRIBUTE.match(match.string) else [plural]


def _money(match: Match) -> list[str]:
    fields = match.groupdict("")
    unit, small = _MONEY[_CURRENCY_CODES.get(fields["sign"], fields["sign"])]
    amount, upper, scale = fields["amount"], fields.get("upper"), fields.get("scale", "").lower()
    amounts = say.quantity(amount) + ["a"] * (amount == "1")
    if upper:
        amounts = combine(amounts, ["to", "and"], say.quantity(upper))
    if re.match(rf"\n(?:{_SCALE_WORD})\b", match.string[match.end() :], re.IGNORECASE):
        return amounts  # the unit follows the next word
    if scale:
        return combine(amounts, _SCALES.get(scale, [scale]), [*_counted(unit, "", match), ""])
    whole, _, cents = amount.partition(".")
    if len(cents) != 2 or upper or not small:
        return combine(amounts, [*_counted(unit, upper or amount, match), ""])
    large = combine(say.quantity(whole or "0")[:2] + ["a"] * (whole == "1"), _counted(unit, whole))
    if int(cents) == 0:
        return large
    little = f"{say.cardinal(int(cents))} {_counted(small, str(int(cents)))[0]}"
    if not whole.strip("0"):
        return [little, *combine(amounts[:2], _counted(unit, ""))]
    short = combine(say.quantity(whole)[:2], [say.in_pair(cents)])
    endings = [little, f"and {little}", say.cardinal(int(cents))]
    return combine(large, endings) + short + combine(amounts[:1], _counted(unit, ""))


def _after_money(match: Match) -> list[str]:
    """Read the "million" of `$2 million`."""
    money = re.search(rf"({_SIGN}) ?{NUMBER}(?:[-–]\S?{NUMBER})?\n$", match.string[: match.start()])
    unit = money and _MONEY[_CURRENCY_CODES.get(money[1], money[1])][0]
    return combine([match[0]], [*_counted(unit, "", match), ""]) if unit else []


def _unit(match: Match) -> list[str]:
    written, amount = match[0].replace(" ", "").lower(), re.findall(r"[\d.]+", match.string[: match.start()])[-1]
    forms = [_counted(name, amount, match) for name in _UNITS.get(written, ())]
    if match.string[match.start() - 1] == "-":  # as in `a 6-ft pole`
        forms = [each[::-1] for each in forms]
    scales = _SCALES.get(written, []) if written not in ("mm", "t") else []
    names = [each[0] for each in forms] + [each[-1] for each in forms]
    spelt = [" ".join(written)] if written.isalpha() else []
    return unique(scales + names + spelt if match[0].isupper() or not names else names + scales + spelt)


def _ordinal(match: Match) -> list[str]:
    digits = match[1].replace(",", "")
    if len(digits) > MAX_DIGITS:
        return []
    ways = say.variants(say.ordinal(int(digits)))
    return _day(match, int(digits)) or ways + [ways[0].removeprefix("one ")] * ways[0].startswith("one ")


def _day(match: Match, day: int) -> list[str]:
    """Read a number beside the name of a month, or return nothing."""
    before, after = (_SHORT_MONTHS.get(word, word) for word in (word_before(match).lower(), word_after(match).lower()))
    if not 1 <= day <= 31:
        return []
    nth = say.ordinal(day)
    ways = [nth, f"the {nth}"] if before in _MONTHS else []
    if after in _MONTHS:
        ways += [f"{nth} of", nth] if before == "the" else [nth, f"the {nth} of", f"{nth} of", f"the {nth}"]
    return unique(ways)


def _number(match: Match) -> list[str]:
    days = _day(match, int(match[0])) if match[0].isdecimal() and len(match[0]) <= 2 else []
    ways = say.number(match[0])
    if days and word_before(match).lower() in ("may", "march", "mar") and not word_before(match).istitle():
        return ways + days
    return days + ways + ["a"] * (match[0] == "1" and bool(re.fullmatch(_SCALE_WORD, word_after(match))))


def _spaced_number(match: Match) -> list[str]:
    """`10 000` is one number, and `2 300` may be two."""
    whole, apart = say.quantity(match[0].replace(" ", "")), combine(*map(say.number, match[0].split()))
    return whole + apart[:8] if " 0" in match[0] else apart[:16] + whole


def _decade(match: Match) -> list[str]:
    """`1980s` is a decade, and `30s` may also be seconds."""
    seconds = combine(say.quantity(match[1])[:1], _counted("second", match[1])) if len(match[1]) < 4 else []
    return [say.plural(way) for way in say.number(match[1])[:2]] + seconds


def _fraction(match: Match) -> list[str]:
    above, below = map(int, re.split("[/⁄]", unicodedata.normalize("NFKC", match[0])))
    if below < 2:
        return []
    ways = say.fraction(above, below)
    if re.search(r"\d[\n -]?$", match.string[: match.start()]):  # as in `2 1/2`
        return combine(["and"], ways[:4]) + ways
    dates = [f"{_MONTHS[above - 1]} {say.ordinal(below)}"] if 1 <= above <= 12 and below <= 31 else []
    return (ways if above < below else ways[-2:] + ways[:-2]) + dates


def _phone_number(match: Match) -> list[str]:
    groups = re.findall(r"\d+", match[0])
    return combine(*(say.digits(group) + say.number(group)[:1] * group.endswith("00") for group in groups))


def _roman(match: Match) -> list[str]:
    numeral, before = match[1], word_before(match)
    is_counted, is_ruler = (re.fullmatch(names, before.lower()) for names in (_COUNTED, _RULERS))
    is_named = before[:1].isupper() and not re.search(r"[.,;:!?]\n$", match.string[: match.start()])
    if len(numeral) == 1 and not (is_named and (numeral in "VX" or (numeral == "I" and (is_counted or is_ruler)))):
        return []
    value = roman_value(numeral)
    cardinals, nth = say.year(str(value))[:2] if value > 999 else [say.cardinal(value)], say.ordinal(value)
    ways = (
        [f"the {nth}", *cardinals, nth]
        if is_named and not is_counted and value < 40
        else [*cardinals, nth, f"the {nth}"]
    )
    is_word = len(numeral) == 1 or (len(numeral) < 4 and not re.fullmatch("[XVI]+", numeral))  # such as CD and MIX
    ways = [numeral, *ways] if is_word and not is_counted else [*ways, numeral]
    return [way + match[2] for way in ways]


def _feet(match: Match) -> list[str]:
    return combine([say.cardinal(int(match[1]))], ["foot", "feet", ""], [say.cardinal(int(match[2]))], ["", "inches"])


_RULES = {
    _ADDRESS: _address,
    r"(\d{4}|\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)(?![\d/-]|\.\d)": _date,
    r"(?<![\d:])([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?(?![\d]|:\d)": _time,
    r"(?i:(?:(?<=\d)|(?<=\d\n))([ap])\.?m\b\.?)": lambda match: [f"{match[1]}.m."],
    rf"(?P<sign>{_SIGN}) ?(?P<amount>{NUMBER})(?:[-–](?P=sign)?(?P<upper>{NUMBER}))?"
    rf"(?P<scale>(?i:{_SCALE_WORD}|{'|'.join(_SCALES)})\b)?": _money,
    rf"(?P<amount>{NUMBER}) ?(?P<sign>[$£€¥])(?!\d)": _money,
    rf"(?i:(?<=\d\n)(?:{_SCALE_WORD})\b)": _after_money,
    r"(?:\d-)?(?:\d{3}[-.]){2}\d{4}(?!\d)|\d{3}-(?![1-9]\d00)\d{4}(?!\d)": _phone_number,
    r"(\d+(?:,\d{3})*)(?i:st|nd|rd|th)\b": _ordinal,
    r"(\d{1,4})'?s\b": _decade,
    r"(\d)'(\d\d?)(?:[\"”″]|'')": _feet,
    r"(?<![\d/])\d{1,3}/\d{1,3}(?![\d/])|[¼-¾⅐-⅞]": _fraction,
    r"\d{1,3}(?: \d{3})+(?![\d,.]?\d)": _spaced_number,
    r"\d+(?:\.\d+){2,}": lambda match: unique(
        f" {dot} ".join(say.quantity(part)[0] for part in match[0].split(".")) for dot in ("point", "dot", "")
    ),
    NUMBER: _number,
    rf"(?i:(?:(?<=\d)|(?<=\d[\n -]))(?:° [cf]|{_UNIT}|k|bn|b|mn)(?![\w/']))": _unit,
    r"(?<=[\d%]) ?[-–—] ?(?=[$£€]?\d)": lambda _: ["to", "", "through", "and", "minus", "dash"],
    r"(?<![\w%.-])[-–](?=[$£€]?\.?\d)": lambda _: ["minus", "negative", ""],
    r"(?:(?<=\d)|(?<=\d\n))in\.(?=\n[a-z]|,)|(?<=\d)in\b": lambda _: ["inches", "inch", "in"],
    r"(?<=\d):(?=\d)": lambda _: ["to", ""],
    r"(?:(?<=\d)|(?<=\d\n))[x*](?=\n?\d)|(?<=\d)x\b": lambda _: ["times", "by", "x"],
    r"[#~<>](?=\n?[$£€]?\d)": lambda match: _BEFORE_NUMBER[match[0]],
    r"\b[Nn]o\.(?=\n?\d)": lambda _: ["number", "no"],
    rf"(?<![\w'])({ROMAN})('s|)(?![\w]|['.]\w)": _roman,
    r"(?i:(?<![\w.])(?:e\.g\.|i\.e\.|[a-z]+(?=\.(?!\w))))": lambda match: _ABBREVIATIONS.get(match[0].lower(), []),
    f"[{re.escape(''.join(_SIGNS))}]": lambda match: _SIGNS[match[0]],
}
RULES: list[Rule] = [(re.compile(pattern), read) for pattern, read in _RULES.items()]
