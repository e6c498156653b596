"""Mandarin in pinyin: its inventory, and syllables split into initial, medial, final and nasal ending."""

import re
import unicodedata

from segnet.phonetics.ipa import parse_table

_INITIALS = parse_table("""
    b p   p pʰ  m m   f f   d t   t tʰ   n n    l l    g k    k kʰ  h x
    j tɕ  q tɕʰ x ɕ   zh ʈʂ ch ʈʂʰ sh ʂ  r ɻ    z ts   c tsʰ  s s
""")
_MEDIALS = parse_table("y j  w w  yu ɥ")
_FINALS = parse_table("a a  o o  e ɤ  ê ɛ  i i  u u  ü y  v y  ii ɨ  iii ɨ  er ɚ  ai ai  ei ei  ao au  ou ou")
# Corpora that split a syllable in two alone have these labels. Each is known by its main vowel.
_WHOLE_FINALS = parse_table("""
    an a  en ə  ang a  eng ə  ong ʊ  ia ia  ie iɛ  iao iau  iu iou  iou iou  ian iɛ  in i  iang ia  ing i  iong iʊ
    ua ua  uo uo  uai uai  ui uei  uei uei  uan ua  un uə  uen uə  uang ua  ueng uə  ue yɛ  ve yɛ  üe yɛ  van yɛ  üan yɛ
    vn y  ün y  io io  va yɛ  ir ɨ
""")
PINYIN = _INITIALS | _MEDIALS | _FINALS | _WHOLE_FINALS | parse_table("ng ŋ")

# How each rhyme, as it is written after an initial, splits into medial, final and nasal ending.
_RHYMES = dict(
    entry.split("=")
    for entry in """
        a=a o=o e=e i=i u=u v=v er=er ai=ai ei=ei ao=ao ou=ou an=a-n en=e-n ang=a-ng eng=e-ng ong=u-ng in=i-n ing=i-ng
        ia=y-a io=y-o ie=y-ê iao=y-ao iu=y-ou iou=y-ou ian=y-ê-n iang=y-a-ng iong=y-u-ng
        ua=w-a uo=w-o uai=w-ai ui=w-ei uei=w-ei uan=w-a-n un=w-e-n uen=w-e-n uang=w-a-ng ueng=w-e-ng
        ve=yu-ê van=yu-ê-n vn=v-n
    """.split()  # noqa: SIM905
)
# Spellings that hide a rhyme: y and w stand for a medial or for nothing, and ü loses its dots.
_RESPELLINGS = (("^yu", "v"), ("^yi?", "i"), ("^wu?", "u"), ("(?<=^[jqx])u|(?<=^[nl])u(?=e$)", "v"))
_TONE_MARKS = "\u0304\u0301\u030c\u0300"
_MAX_SYLLABLE = len("zhuang")


def split_pinyin(word: str) -> tuple[str, ...]:
    """Return the phones of a word of one or more syllables, or none if it is not pinyin.

    `zhuang1` and `zhuāng` both give `zh w a1 ng`: the tone goes on the final, as a digit.
    """
    text = unicodedata.normalize("NFD", word.lower()).replace("u\u0308", "v")
    spellings = re.findall(f"[a-z][{_TONE_MARKS}]?[0-5]?|'", text)
    if "".join(spellings) != text:
        return ()
    # From the right, so that a consonant between two vowels begins a syllable, as pinyin's spelling has it.
    rests: dict[int, tuple[str, ...]] = {len(spellings): ()}
    for start in reversed(range(len(spellings))):
        options = [
            (end < len(spellings) and spellings[end][0] in "aeiouv", -end, phones + rests[end])
            for end in range(start + 1, start + _MAX_SYLLABLE + 2)
            if end in rests and (phones := _split_syllable("".join(spellings[start:end]).removesuffix("'")))
        ]
        if options:
            rests[start] = min(options)[-1]
    return rests.get(0, ())


def has_tone(word: str) -> bool:
    """Say whether a word is pinyin with a tone, written as a digit or as a mark."""
    return any(phone[-1].isdigit() for phone in split_pinyin(word))


def _split_syllable(syllable: str) -> tuple[str, ...]:
    letters = syllable.rstrip("012345")
    tones = [syllable[len(letters) :], *(str(_TONE_MARKS.index(mark) + 1) for mark in letters if mark in _TONE_MARKS)]
    letters = re.sub(f"[{_TONE_MARKS}]", "", letters)
    if len(tone := "".join(tones)) > 1 or letters[:1] in ("i", "u", "v"):
        return ()
    for pattern, replacement in _RESPELLINGS:
        letters = re.sub(pattern, replacement, letters)
    initial = next((start for start in (letters[:2], letters[:1]) if start in _INITIALS), "")
    rhyme = letters[len(initial) :]
    if rhyme not in _RHYMES:
        # Erhua: a syllable may end in an r of its own.
        is_erhua = rhyme.endswith("r") and rhyme[:-1] in _RHYMES
        return (*_split_rhyme(initial, rhyme[:-1], tone), "r") if is_erhua else ()
    return _split_rhyme(initial, rhyme, tone)


def _split_rhyme(initial: str, rhyme: str, tone: str) -> tuple[str, ...]:
    parts = _RHYMES[rhyme].split("-")
    if rhyme == "i" and initial in ("z", "c", "s", "zh", "ch", "sh", "r"):
        parts = ["ii" if initial in ("z", "c", "s") else "iii"]
    return tuple(part + tone if part in _FINALS else part for part in [initial, *parts] if part)
