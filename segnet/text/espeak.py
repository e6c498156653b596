"""Pronunciations from the library of eSpeak NG. It is under the GPL, so it is optional and never comes with segnet."""

import atexit
import ctypes
import ctypes.util
import functools
import os
import re
import shutil
import sys
import tempfile
import threading
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from segnet.errors import SegnetWarning, require
from segnet.phonetics import INVENTORIES
from segnet.text.alphabets import ALPHABETS
from segnet.text.english_spelling import without_accents
from segnet.text.spelling import Guess, Letters, split_label

# The languages of eSpeak NG 1.51 and 1.52, without those that segnet reads in another way, and without Konkani,
# K'iche' and Shan, whose ordinary words it spells out by the names of their letters.
LANGUAGES = frozenset(
    """
    af am an ar as az ba be bg bn bpy bs ca cs cv cy da de el eo es et eu fa fi fr ga gd gn grc gu haw he hi hr ht hu hy
    hyw ia id io is it jbo ka kk kl kn ko ku ky la lb lfn lt ltg lv mi mk ml mr ms mt my nb nci ne nl nog om or pa
    pap pl pt qu ro ru sd si sk sl smj sq sr sv sw ta te tk tn tr tt ug uk ur uz vi
    """.split()  # noqa: SIM905
)
_NO_SOUND, _DO_NOT_EXIT, _UTF8, _IPA_WITH_SEPARATOR = 2, 0x8000, 1, 2 | ord("_") << 8
_LONGEST_PATH = 130  # bytes; its buffers have 160, and it adds the names of its files
_LOCK = threading.Lock()  # the library has one current voice
_TONAL = ("vi", "my")  # their third tone comes out as ɜ
# Some voices give eSpeak's own ASCII names for a few phones.
_ASCII_NAMES = {'u"': "ʉ", "r.": "ɽ", "oe": "ø", "tS": "tʃ", "dZ": "dʒ", "sx": "ɧ", ":": "ː", "[": "\u032a"}
_ASCII_NAMES |= dict(zip("SZNXAEIOUYTD@?", "ʃʒŋχɑɛɪɔʊøθðəʔ", strict=True))
_ASCII_NAME = re.compile("|".join(map(re.escape, _ASCII_NAMES)))
_USUAL_SYMBOLS = {"ru": str.maketrans("ɭyʌɑ", "lɨəa"), "pt": str.maketrans("ɹ", "ɾ")}
# Indic letters with a dot below, which eSpeak knows only as single characters, unlike Unicode's composed form.
_WITH_NUKTA = re.compile(".[\u093c\u09bc\u0a3c\u0b3c]")
_COMPOSED = {unicodedata.normalize("NFC", chr(code)): chr(code) for code in range(0x900, 0xB80)}
_NOT_PHONES = re.compile(r"\([a-z-]+\)|[ˈˌ\d.+^#\"`-]")  # a change of language, stress, tones and variants


@dataclass(frozen=True)
class Espeak:
    """Reads words with one `voice` of the language `code`, which is written in `script`, an ISO 15924 code."""

    code: str
    voice: str
    script: str

    def __call__(self, word: str) -> Guess:
        letters = [self._readable(letter) for letter in word]
        dropped = "".join(letter for letter, kept in zip(word, letters, strict=True) if not kept)
        text = _WITH_NUKTA.sub(lambda pair: _COMPOSED.get(pair[0], pair[0][0]), "".join(letters))
        phones = self._phones(_phonemes(self.voice, text))
        ways: list[Sequence[str]] = [_with_vowels(phones), phones] if self.code == "ar" else [phones]
        if len(text) == 1 and text.isalpha():
            ways[:0] = self._one_letter(text, len(phones))
        if self.code == "fa" and phones and not word.isdigit():  # the ezafe is not written
            ways.append([*phones, *(("j", "e") if _is_vowel(phones[-1]) else ("e",))])
        return Guess.of(ways, dropped)

    def _one_letter(self, word: str, name_length: int) -> list[Sequence[str]]:
        """Alone, a word such as French `y` or Czech `v` is read as the name of its letter."""
        before_another = self._phones(_phonemes(self.voice, f"{word} {word}{word}a").partition(" ")[0])
        if len(before_another) == 1:
            return [before_another]
        return list(Letters(ALPHABETS.get(self.code))(word).pronunciations[:1]) if name_length > 1 else []

    @functools.cache  # noqa: B019
    def _readable(self, letter: str) -> str:
        """Return a letter, its plain form or nothing. eSpeak would say the name of a letter that it does not know."""
        if not letter.isalpha() or letter in "ʼʻ":
            return letter
        if not require("regex", "g2p").match(rf"\p{{Script_Extensions={self.script}}}", letter):
            return ""
        if self.script != "Latn" or letter.isascii() or len(_phonemes(self.voice, f"ma{letter}a").split()) == 1:
            return letter
        return plain if (plain := without_accents(letter)).isascii() else ""

    def _phones(self, phonemes: str) -> list[str]:
        text = _ASCII_NAME.sub(lambda name: _ASCII_NAMES[name[0]], phonemes)
        text = _NOT_PHONES.sub("", text.replace("ɜ", "") if self.code in _TONAL else text)
        text = text.translate(_USUAL_SYMBOLS.get(self.code, {}))
        return [phone for label in re.split("[_ ]", text) for way in split_label(label).pronunciations for phone in way]


def is_installed() -> bool:
    """Say whether the library is there, from the `espeak` extra or from the system."""
    return _library() is not None


def _is_vowel(phone: str) -> bool:
    return INVENTORIES["ipa"][phone].syllabic


def _with_vowels(phones: Sequence[str]) -> list[str]:
    """Put [a] where Arabic must have a vowel that eSpeak did not know: no syllable starts with two consonants."""
    said: list[str] = []
    for phone in phones:
        if said and not any(map(_is_vowel, [*said[-2:], phone])):
            said.append("a")
        said.append(phone)
    return said


_voice = ""


def _phonemes(voice: str, text: str) -> str:
    global _voice
    library, clauses = _library(), []
    assert library is not None
    with _LOCK:
        if voice != _voice and library.espeak_SetVoiceByName(voice.encode()):
            return ""
        _voice = voice
        encoded = text.encode(errors="ignore")
        rest = ctypes.c_char_p(encoded)
        while rest.value:
            clauses.append(library.espeak_TextToPhonemes(ctypes.byref(rest), _UTF8, _IPA_WITH_SEPARATOR) or b"")
    return b" ".join(clauses).decode(errors="ignore")


@functools.cache
def _library() -> ctypes.CDLL | None:
    try:
        import espeakng_loader

        path, data = espeakng_loader.get_library_path(), _short_path(espeakng_loader.get_data_path())
    except ImportError:
        path, data = ctypes.util.find_library("espeak-ng"), None
    try:
        library = ctypes.CDLL(path) if path else None
    except OSError:
        return None
    if library is None:
        return None
    # It starts even without its data, so a voice is tried too.
    if library.espeak_Initialize(_NO_SOUND, 0, data, _DO_NOT_EXIT) <= 0 or library.espeak_SetVoiceByName(b"de") != 0:
        where = os.fsdecode(data) if data else "its usual place"
        message = f"eSpeak NG cannot read its data in {where}, so languages are read by other rules; install it again"
        warnings.warn(message, SegnetWarning, stacklevel=2)
        return None
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    return library


def _short_path(folder: str) -> bytes:
    """Return a path to the data that eSpeak NG can take: it has room for few bytes, and on Windows for ASCII alone."""
    if sys.platform == "win32" and not (folder.isascii() and len(folder) <= _LONGEST_PATH):
        short = ctypes.create_unicode_buffer(1024)
        ctypes.windll.kernel32.GetShortPathNameW(folder, short, len(short))
        return (short.value or folder).encode("mbcs", "replace")
    if len(os.fsencode(folder)) > _LONGEST_PATH:
        link = Path(tempfile.mkdtemp(prefix="segnet"), "espeak-ng-data")
        atexit.register(shutil.rmtree, link.parent, ignore_errors=True)
        link.symlink_to(folder)
        return os.fsencode(link)
    return os.fsencode(folder)
