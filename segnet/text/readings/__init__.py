"""What is said but not spelt: the usual ways to read numbers, dates, money, units, signs and addresses aloud."""

import re

from segnet.text.readings import english, other_languages
from segnet.text.readings.rules import apply_rules

_MAX_CHUNK = 200  # characters
_PLAIN_FORMS = str.maketrans(
    {"％": "%", "٪": "%", "＄": "$", "￥": "¥", "．": ".", "٫": ".", "٬": ",", "℃": "°C", "℉": "°F", "−": "-", "⁄": "/"}
    | {"\u00a0": " ", "\u202f": " ", "\u2009": " "}
)


def find_readings(language: str, before: str, chunk: str, after: str) -> list[str]:
    """Return the ways to read a chunk of text that stands between two others, the most usual first.

    What needs no spelling out, or cannot be spelt out in this language, stays as it is.
    """
    if language in ("", "und") or len(chunk) > _MAX_CHUNK:
        return [chunk]
    if re.fullmatch(r"[^\W\d_]+[,;!?]?", chunk) and not chunk[:2].isupper() and not re.search(r"\d", before):
        return [chunk] if language != "en" else english.read_word(chunk)
    rules = english.RULES if language == "en" else other_languages.rules(language)
    return apply_rules(rules, *(text.translate(_PLAIN_FORMS) for text in (before, chunk, after)))
