"""Each language's source of pronunciations where no dictionary gives them: grapheme-to-phoneme conversion."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from segnet.errors import SegnetError, require
from segnet.phonetics.inventory import INVENTORIES, Inventory
from segnet.text import chinese, epitran, espeak, japanese, thai
from segnet.text.alphabets import ALPHABETS
from segnet.text.english_spelling import guess_english
from segnet.text.spelling import Guess, Letters

SOURCES = ("epitran", "espeak", "letters")
"""The order in which sources are tried, unless `_PREFERRED` names another as the first."""
# Chosen on Common Voice with `python -m benchmarks.languages DATA --part train --sources`.
# Urdu is not in it, and is here because eSpeak NG supplies the vowels that the Arabic script leaves out.
_PREFERRED = dict.fromkeys("ar cs cy de et fa fi fr ga hu ka nl pt ru ta ur".split(), "espeak")  # noqa: SIM905
_PREFERRED |= dict.fromkeys(("cv", "ky", "mn", "rw"), "letters")
# The code under which a source has a language, where that is not the usual code.
_SAME_LANGUAGE = {
    "fil": "tl", "npi": "ne", "kmr": "ku", "pbu": "ps", "quy": "qu", "no": "nb", "pes": "fa", "prs": "fa", "arb": "ar",
    "cmn": "zh", "zsm": "ms", "swh": "sw", "ory": "or", "ekk": "et", "lvs": "lv", "khk": "mn", "uzn": "uz", "azj": "az",
    "als": "sq", "gaz": "om",
}  # fmt: skip
_REGIONS = ("de_CH", "fa_AF", "fr_BE", "fr_CH", "pt_PT")
_IPA = INVENTORIES["ipa"]


@dataclass(frozen=True)
class Language:
    """`guess` gives a word's pronunciations in the phones of `inventory`. `source` names it for the user.

    `code` is the shortest ISO 639 code, and selects the words for numbers. `cut` splits text that has no spaces into
    words, and reads them in their context. `signs` are punctuation marks that are letters in this spelling, and
    `capitals` are letters whose value differs from that of their lower case. `region` is one with numbers of its own,
    such as `fr_BE`, and `script` is the usual one, as an ISO 15924 code.
    """

    code: str
    inventory: Inventory
    guess: Callable[[str], Guess]
    source: str
    cut: Callable[[str], list[tuple[str, Guess]]] | None = None
    signs: str = ""
    capitals: str = ""
    is_users_own: bool = False
    region: str = ""
    script: str = "Latn"

    @property
    def dotless_i(self) -> bool:
        return self.code in ("tr", "az", "crh", "gag")


def _read_english(word: str) -> Guess:
    return Guess(guess_english(word, stress=True))


LETTERS = Language("und", _IPA, Letters(), "the IPA values of the letters", signs="':", is_users_own=True)
ENGLISH = Language("en", INVENTORIES["arpabet"], _read_english, "English spelling rules")
PINYIN = Language("", INVENTORIES["pinyin"], chinese.read_pinyin, "pinyin")  # its digits are tones
UNSPACED = {
    "zh": Language("zh", INVENTORIES["pinyin"], chinese.read_mandarin, "pypinyin", chinese.cut_mandarin),
    "yue": Language("yue", _IPA, chinese.read_cantonese, "ToJyutping", chinese.cut_cantonese),
    "ja": Language("ja", _IPA, japanese.read_japanese, "Janome", japanese.cut_japanese),
    "th": Language("th", _IPA, thai.read_thai, "Epitran with BudouX", thai.cut_thai),
}
_PACKAGES = {"zh": ("pypinyin", "opencc"), "yue": ("ToJyutping",), "ja": ("janome",), "th": ("budoux", "epitran")}
_OFFER = (
    "give spelling=letters to use the IPA values of the letters, spelling=FILE for your own table, or dictionary=FILE"
)


def find_language(name: str, source: str | None = None) -> Language:
    """Return the rules for a code such as `de`, `deu`, `sv-SE` or `srp-Cyrl`. All but English need the `g2p` extra.

    `source` is one of `SOURCES`, in place of the best that is installed. A language that no source has is read at face
    value, as `LETTERS`, if its script allows.
    """
    tag = name.strip().lower().replace("_", "-")
    if re.match(r"(en|eng|english)(-|$)", tag) and source is None:
        return ENGLISH
    code, script = _parse(tag)
    if code in UNSPACED and source is None:
        for package in _PACKAGES[code]:
            require(package, "g2p")
        return UNSPACED[code]
    tables = {table.lower(): table for table in epitran.all_tables()}
    if tag in tables and source in (None, "epitran"):
        return _epitran(code, (tables[tag],))
    if source == "espeak" and not espeak.is_installed():
        raise SegnetError("eSpeak NG is not installed: it comes with the 'espeak' extra, or from your system")
    found = sources_of(code, tag, script)
    if source in found or (found and source is None):
        region = f"{code}_{tag.rpartition('-')[2].upper()}"
        return replace(found[source or next(iter(found))], region=region * (region in _REGIONS), script=script)
    if code and source is None and script in ("Latn", "Cyrl"):
        return replace(LETTERS, code=code)
    advice = missing_extras(code) if code else "use a code such as de; "
    where = f" in {source}" if source else ""
    raise SegnetError(f"there are no spelling rules for language={name}{where}; {advice}{_OFFER}")


def language_code(name: str) -> str:
    """Return the shortest code of a language, or "und" if it is not known."""
    return _parse(name.strip().lower().replace("_", "-"))[0] or LETTERS.code


def missing_extras(code: str) -> str:
    """Return the part of a message that names an extra with rules for a language, if one is not installed."""
    if code in espeak.LANGUAGES and not espeak.is_installed():
        return "the 'espeak' extra has rules for it; "
    return "" if epitran.all_tables() else "the 'g2p' extra has rules for more languages; "


def source_names(code: str) -> list[str]:
    """Return those of `SOURCES` that have a language, the best first. eSpeak NG counts even if it is not installed."""
    has = {"epitran": epitran_languages(), "espeak": espeak.LANGUAGES, "letters": ALPHABETS}
    return sorted((name for name in SOURCES if code in has[name]), key=lambda name: name != _PREFERRED.get(code))


def sources_of(code: str, tag: str = "", script: str = "") -> dict[str, Language]:
    """Return the installed sources that have a language, the best first. The whole `tag` may name a region."""
    usual_script = _parse(code)[1]
    found = {}
    for name in source_names(code):
        if name == "epitran":
            tables = sorted(epitran_languages()[code], key=lambda table: (script or usual_script) not in table)
            found[name] = _epitran(code, tuple(tables))
        elif name == "letters":
            found[name] = Language(code, _IPA, Letters(ALPHABETS[code]), f"segnet's table of letters ({code})")
        elif espeak.is_installed() and script in ("", usual_script):
            rules = espeak.Espeak(code, _voice(code, tag), {"ko": "Hang", "grc": "Grek"}.get(code, usual_script))
            found[name] = Language(code, _IPA, rules, f"eSpeak NG ({rules.voice})")
    return found


@functools.cache
def epitran_languages() -> dict[str, list[str]]:
    """Return Epitran's tables by the shortest code of their language."""
    return {_parse(code)[0] or code: tables for code, tables in epitran.languages().items()}


def _epitran(code: str, tables: tuple[str, ...]) -> Language:
    return Language(code, _IPA, epitran.Epitran(tables), f"Epitran ({', '.join(tables)})")


def _voice(code: str, tag: str) -> str:
    region = tag.rpartition("-")[2]
    if code == "es" and region not in ("", "es", "spa"):
        return "es-419"
    return f"{code}-{region}" if f"{code}-{region}" in ("pt-br", "fr-be", "fr-ch") else code


def _parse(tag: str) -> tuple[str, str]:
    """Return a tag's language and script, or two empty strings if it has no known language."""
    prefers_espeak = _PREFERRED.get(_SAME_LANGUAGE.get(first := tag.partition("-")[0], first)) == "espeak"
    langcodes = require("langcodes", "espeak" if prefers_espeak else "g2p")
    if re.match(r"(zh|zho|chi)-(hant-)?(hk|mo|yue)", tag):
        return "yue", "Hant"
    for candidate in (tag, *tag.split("-")[:1]):
        try:
            language = langcodes.Language.get(candidate)
        except (ValueError, LookupError):
            continue
        if (code := language.language) and (langcodes.tag_is_valid(code) or code in epitran.languages()):
            return _SAME_LANGUAGE.get(code, code), language.maximize().script or ""
    return "", ""
