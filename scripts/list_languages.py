"""Write the table of languages at the end of docs/languages.md. It needs the `g2p` extra."""

from pathlib import Path

from babel import Locale

from segnet.text import espeak
from segnet.text.alphabets import ALPHABETS
from segnet.text.languages import UNSPACED, epitran_languages, source_names
from segnet.text.readings.numbers import has_numbers

PAGE = Path(__file__).parents[1] / "docs/languages.md"
HEADER = "| Code | Language | Sources, the first choice first | Numbers in words |\n|---|---|---|---|\n"
_SOURCES = {"epitran": "Epitran", "espeak": "eSpeak NG", "letters": "table of letters"}
# The CLDR has no English name for these.
_NAMES = {
    "aii": "Assyrian Neo-Aramaic", "bxk": "Bukusu", "cnh": "Hakha Chin", "hyw": "Western Armenian", "lsm": "Saamia",
    "nci": "Classical Nahuatl", "nhi": "Western Sierra Puebla Nahuatl", "ood": "Tohono O'odham",
    "xty": "Yoloxóchitl Mixtec", "sro": "Campidanese Sardinian", "zh": "Mandarin",
}  # fmt: skip


def table() -> str:
    """Return a row for each language that has rules."""
    sources = {
        code: [_SOURCES[name] for name in source_names(code)]
        for code in {*epitran_languages(), *espeak.LANGUAGES, *ALPHABETS}
    }
    sources |= {code: [language.source] for code, language in UNSPACED.items()} | {"en": ["CMU Pronouncing Dictionary"]}
    names = dict(Locale("en").languages) | _NAMES
    rows = (
        f"| `{code}` | {names.get(code, '')} | {', '.join(sources[code])} | {'yes' if has_numbers(code) else 'no'} |\n"
        for code in sorted(sources)
    )
    return HEADER + "".join(rows)


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text(encoding="utf-8").partition(HEADER)[0] + table(), encoding="utf-8")
