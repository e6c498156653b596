"""Write the table of languages at the end of docs/languages.md. It needs the `g2p` extra."""

from collections import defaultdict
from pathlib import Path

from babel import Locale

from segnet.text import espeak
from segnet.text.alphabets import ALPHABETS
from segnet.text.languages import UNSPACED, epitran_languages, source_names
from segnet.text.readings.numbers import has_numbers

PAGE = Path(__file__).parents[1] / "docs/languages.md"
HEADER = "| Sources, the first choice first | Languages |\n|---|---|\n"
_SOURCES = {"epitran": "Epitran", "espeak": "eSpeak NG", "letters": "table of letters"}
# The CLDR has no English name for these.
_NAMES = {
    "aii": "Assyrian Neo-Aramaic", "bxk": "Bukusu", "cnh": "Hakha Chin", "hyw": "Western Armenian", "lsm": "Saamia",
    "nci": "Classical Nahuatl", "nhi": "Western Sierra Puebla Nahuatl", "ood": "Tohono O'odham",
    "xty": "Yoloxóchitl Mixtec", "sro": "Campidanese Sardinian", "zh": "Mandarin",
}  # fmt: skip


def table() -> str:
    """Return the languages that have rules, in a row for each order of sources."""
    sources = {
        code: [_SOURCES[name] for name in source_names(code)]
        for code in {*epitran_languages(), *espeak.LANGUAGES, *ALPHABETS}
    }
    sources |= {code: [language.source] for code, language in UNSPACED.items()} | {"en": ["CMU Pronouncing Dictionary"]}
    names = dict(Locale("en").languages) | _NAMES
    groups = defaultdict(list)
    for code in sorted(sources, key=lambda code: names.get(code, code)):
        groups[", ".join(sources[code])].append(f"{names.get(code, '')} `{code}`{'' if has_numbers(code) else '†'}")
    rows = (f"| {order} | {', '.join(groups[order])} |\n" for order in sorted(groups, key=str.casefold))
    return HEADER + "".join(rows)


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text(encoding="utf-8").partition(HEADER)[0] + table(), encoding="utf-8")
