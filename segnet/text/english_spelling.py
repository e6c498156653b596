"""A guess at an English word that the dictionary lacks, from the words inside it and from its spelling."""

import re
import unicodedata

from segnet.text.dictionary import EnglishDictionary, Pronunciation, without_stress

_DICTIONARY = EnglishDictionary(stress=True)
_MAX_LETTERS = 40
_MAX_SPELT_OUT = 4
_MIN_PART = 4  # shorter words turn up inside others by chance
_CONSONANT = "[b-df-hj-np-tv-z]"
_LONG = rf"(?={_CONSONANT}(?:e[sd]?|ing|ely|ers?)$|tion|[bt]le$)"
# A pattern for some letters, and their sound. The first that matches is taken.
_LETTER_RULES = [
    (re.compile(pattern), tuple(sound.split()))
    for pattern, sound in {
        rf"({_CONSONANT})(?=\1)|c(?=[kq])|(?<=...)e$|(?<=[aeiou])h(?![aeiouy])|(?<=m)[bn]$|^[kgp](?=n)|^w(?=r)": "",
        "tion": "SH AH N", "(?<=[aeiou])sion": "ZH AH N", "sion": "SH AH N", "[ct]ious": "SH AH S", "ous$": "AH S",
        "[ct]ial": "SH AH L", "ture": "CH ER", "ism$": "IH Z AH M", rf"(?<={_CONSONANT})le$": "AH L", "^mc": "M AH K",
        "igh": "AY", "eigh": "EY", "[ao]ugh": "AO", "eau": "OW", "ee|ea|ie|ey$": "IY", "ai|ay|ey": "EY", "ei": "AY",
        "oa|oe|ow$": "OW", "oo|ew|eu|ue$|ui": "UW", "ou|ow": "AW", "oi|oy": "OY", "au|aw": "AO",
        "(?<=...)[ao]r$|err?|[iu]r(?![aeiouy])|ur": "ER", "ar(?![aeiouy])": "AA R", "or": "AO R",
        f"a{_LONG}": "EY", f"[iy]{_LONG}": "AY", f"o{_LONG}|o$|o(?={_CONSONANT}[aeiou]|l[dt])": "OW",
        f"u{_LONG}|u$|u(?={_CONSONANT}?[aeiou])": "UW", "(?<![b-df-hj-np-tv-z])y(?=[aeiou])": "Y",
        "[iy]$|[iye](?=[aou])|i(?=[ln][aio]$)": "IY", "(?<=..)[aeo](?=(?:[lnm]s?|n[td]s?|nce|ss)$)|a$": "AH",
        rf"(?<=...)a(?={_CONSONANT}[aeiou])": "AH", "(?<=w)a": "AA",
        "a": "AE", "e": "EH", "[iy]": "IH", "o": "AA", "u": "AH",
        "s?ch(?=[rlnm])": "K", "sch|sh": "SH", "t?ch|cz": "CH", "th": "TH", "ph": "F", "wh": "W", "gh": "G",
        "ng(?![eiy])": "NG", "n(?=k)": "NG", "qu": "K W", "s?c(?=[eiy])": "S", "d?g(?=e$|es$|[iy]|en)|j": "JH",
        "[ckq]": "K", "^x": "Z", "x": "K S", "tz": "T S", "h": "HH", "(?<=[bdglmnrvw])s$": "Z",
    }.items()
]  # fmt: skip
_ENDINGS = {
    "ing": "IH NG", "er": "ER", "est": "AH S T", "ly": "L IY", "ness": "N AH S", "less": "L AH S", "ful": "F AH L",
    "ment": "M AH N T", "able": "AH B AH L", "ish": "IH SH", "ism": "IH Z AH M", "ist": "IH S T", "ize": "AY Z",
    "ise": "AY Z", "y": "IY", "'ll": "AH L", "'d": "D", "'ve": "V", "'re": "ER", "'": "",
}  # fmt: skip
_HISSES = ("S", "Z", "SH", "ZH", "CH", "JH")
_VOICELESS = ("P", "T", "K", "F", "TH", "S", "SH", "CH")


def guess_english(word: str, stress: bool = False) -> tuple[Pronunciation, ...]:
    """Return likely pronunciations in ARPAbet, or none for a word that is not in Latin letters.

    A short word may be an acronym, so it can also be said letter by letter.
    """
    if not stress:
        return without_stress(guess_english(word, stress=True))
    letters = without_accents(word)
    if len(letters) > _MAX_LETTERS or not re.fullmatch(r"[a-z][a-z']*", letters):
        return ()
    if known := _DICTIONARY.lookup(letters):
        return known
    if letters.endswith("'s"):
        return tuple(_stressed(stem + _ending_sound("s", stem[-1])) for stem in guess_english(letters[:-2], stress))
    has_vowel = re.search("[aeiouy]", letters)
    guesses = [_from_stem(letters) or _from_parts(letters.replace("'", ""))] if has_vowel else []
    if len(letters) <= _MAX_SPELT_OUT or not has_vowel:
        guesses.append(spelt_out(letters))
    return tuple(dict.fromkeys(_stressed(guess) for guess in guesses if guess))


def guess_cut_off(letters: str) -> tuple[Pronunciation, ...]:
    """Say the start of a word that the speaker broke off, such as `s` or `qui`, with stress."""
    # One more letter keeps the rules for the end of a word from applying.
    sounds = _stressed(_from_parts(letters + ("t" if letters[-1] in "aeiou" else "a"))[:-1])
    voiced = [("DH", *sounds[1:])] if letters.startswith("th") else []
    return tuple(way for way in (sounds, *voiced) if way)


def without_accents(word: str) -> str:
    """Return a word in plain letters: `café` as `cafe`, and the ligature `ﬁ` as `fi`."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", word.casefold()))


def _stressed(phones: Pronunciation) -> Pronunciation:
    """Mark the vowels that a rule gave. In a word with no primary stress, the first of them gets it."""
    bare = [index for index, phone in enumerate(phones) if phone[0] in "AEIOU" and phone.isalpha()]
    primary = [] if any(phone.endswith("1") for phone in phones) else bare[:1]
    return tuple(phone + "01"[index in primary] * (index in bare) for index, phone in enumerate(phones))


def spelt_out(letters: str) -> Pronunciation:
    """Say a word of the letters a to z letter by letter."""
    return tuple(phone for letter in letters if letter != "'" for phone in _DICTIONARY.lookup(f"{letter}.")[0])


def _from_stem(word: str, endings_left: int = 2) -> Pronunciation:
    """Say a known word with regular endings, whose spelling may have changed it: `baking`, `stopped`, `tidiness`."""
    for ending in ("s", "es", "ed", *_ENDINGS):
        stem = word.removesuffix(ending)
        if stem == word or len(stem) < 3:
            continue
        spellings = [stem + "e"] if ending[0] in "aeiy" else []
        spellings += [stem, re.sub(r"(.)\1$", r"\1", stem), re.sub("i$", "y", stem)]
        sounds = next((known[0] for spelling in spellings if (known := _DICTIONARY.lookup(spelling))), ())
        if sounds := sounds or (_from_stem(stem, endings_left - 1) if endings_left > 1 else ()):
            return sounds + _ending_sound(ending, sounds[-1])
    return ()


def _ending_sound(ending: str, last: str) -> Pronunciation:
    if ending in _ENDINGS:
        return tuple(_ENDINGS[ending].split())
    if ending == "ed":
        return ("IH", "D") if last in ("T", "D") else ("T",) if last in _VOICELESS else ("D",)
    return ("IH", "Z") if last in _HISSES else ("S",) if last in _VOICELESS else ("Z",)


def _from_parts(word: str) -> Pronunciation:
    """Cover a word with as few pieces as can be, each a known word or a letter rule."""
    best: dict[int, tuple[int, Pronunciation]] = {len(word): (0, ())}
    for start in reversed(range(len(word))):
        pieces = [
            (end, known[0])
            for end in range(len(word), start + _MIN_PART - 1, -1)
            if (start == 0 or end == len(word)) and (known := _DICTIONARY.lookup(word[start:end]))
        ]
        end, sounds = min([*pieces, _letter_sound(word, start)], key=lambda piece: best[piece[0]][0])
        count, rest = best[end]
        best[start] = (count + 1, sounds + (rest[1:] if sounds[-1:] == rest[:1] else rest))
    return best[0][1]


def _letter_sound(word: str, start: int) -> tuple[int, Pronunciation]:
    for pattern, sound in _LETTER_RULES:
        if match := pattern.match(word, start):
            return match.end(), sound
    return start + 1, (word[start].upper(),)
