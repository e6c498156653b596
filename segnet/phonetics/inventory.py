"""Phone sets: from a corpus's labels to features, and telling which set some labels come from."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from segnet.errors import SegnetError, suggest
from segnet.phonetics.english import ARPABET, TIMIT, nearest_english
from segnet.phonetics.ipa import parse_ipa, parse_table
from segnet.phonetics.labels import is_silence, plain, without_position
from segnet.phonetics.phone import SILENCE, SONORANTS, Manner, Phone
from segnet.phonetics.pinyin import PINYIN
from segnet.phonetics.xsampa import xsampa_to_ipa

_STRESS_OR_TONE = re.compile(r"[0-5]$|[\u0300\u0301\u0304\u030c]")
_LISTED_UNKNOWN = 12


class Inventory:
    """A phone set. `inventory[label]` is a `Phone`, and `label in inventory` says whether there is one.

    A label may be in either case and carry Kaldi's position mark, and a vowel its stress or tone. Every inventory knows
    the labels of pauses and noises. Labels that `phones` lacks are looked up in `base`.
    """

    def __init__(self, name: str, phones: Mapping[str, Phone], base: "Inventory | None" = None) -> None:
        self.name = name
        self._base = base
        self._phones = {unicodedata.normalize("NFC", label): phone for label, phone in phones.items()}
        self._folded = {plain(label): phone for label, phone in self._phones.items()}
        self._is_case_sensitive = len(self._folded) < len(self._phones)  # as SAMPA is, with both `s` and `S`
        self._seen: dict[str, Phone] = {}

    def __repr__(self) -> str:
        return f"<Inventory {self.name}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Inventory) and (self.name, self._phones) == (other.name, other._phones)

    def __hash__(self) -> int:
        return hash(self.name)

    def __contains__(self, label: str) -> bool:
        return self.get(label) is not None

    def __getitem__(self, label: str) -> Phone:
        phone = self.get(label)
        if phone is None:
            raise _unknown_phones(self, Counter([label]))
        return phone

    def get(self, label: str) -> Phone | None:
        """Return a label's phone, or None if it has none."""
        if label not in self._seen:
            phone = self._phones.get(without_position(label))
            phone = phone or (SILENCE if is_silence(label) else self._find(plain(label)))
            phone = phone or (self._base.get(label) if self._base else None)
            if phone is None:
                return None
            self._seen[label] = phone
        return self._seen[label]

    def nearest_english(self, label: str) -> str:
        """Return the one of `ENGLISH_PHONES` that sounds most like a label."""
        return nearest_english(self[label])

    def unknown(self, labels: Iterable[str]) -> Counter[str]:
        """Count the labels that have no phone."""
        return Counter({label: count for label, count in Counter(labels).items() if label not in self})

    def _find(self, name: str) -> Phone | None:
        if self._is_case_sensitive:
            return None
        if name in self._folded:
            return self._folded[name]
        bare = unicodedata.normalize("NFC", _STRESS_OR_TONE.sub("", unicodedata.normalize("NFD", name)))
        phone = self._folded.get(bare)
        return phone if phone and phone.manner is Manner.VOWEL else None


class _IpaInventory(Inventory):
    def _find(self, name: str) -> Phone | None:
        return parse_ipa(name)


class _XSampaInventory(Inventory):
    def get(self, label: str) -> Phone | None:
        """Case matters in X-SAMPA, so a label is not folded."""
        if label not in self._seen:
            phone = SILENCE if is_silence(label) else parse_ipa(xsampa_to_ipa(without_position(label)))
            if phone is None or not label.isascii():
                return None
            self._seen[label] = phone
        return self._seen[label]


# Festival's Russian voice: a doubled vowel is stressed, a doubled consonant soft, and ae, ay and ur are reduced.
_RUSSIAN = parse_table("""
    aa a   a ɐ    ae ɪ   ay ə   ee e   e ɪ    ii i   i ɪ    oo o   o o    uu u   u ʊ    ur ʊ   yy ɨ   y ɨ
    b b    bb bʲ  d d    dd dʲ  g ɡ    gg ɡʲ  p p    pp pʲ  t t    tt tʲ  k k    kk kʲ  c ts   ch tɕ  j j
    f f    ff fʲ  v v    vv vʲ  s s    ss sʲ  z z    zz zʲ  h x    hh xʲ  sh ʂ   zh ʐ   sch ɕ
    m m    mm mʲ  n n    nn nʲ  l ɫ    ll lʲ  r r    rr rʲ
""")
# Japanese as Julius, Open JTalk and singing synthesisers label it. Capital vowels are voiceless, and cl or q is っ.
_ROMAJI = parse_table("""
    a a   i i   u ɯ   e e   o o   A ḁ   I i̥   U ɯ̥   E e̥   O o̥   a: aː  i: iː  u: ɯː  e: eː  o: oː  N ɴ   cl t   q t
    k k   g ɡ   s s   z z   t t   d d   n n   h h   b b   p p   m m    r ɾ    y j    w w    f ɸ    v v   ng ŋ
    sh ɕ  ch tɕ ts ts j dʑ  ky kʲ gy ɡʲ ty tʲ dy dʲ ny ɲ  hy ç  by bʲ  py pʲ  my mʲ  ry ɾʲ  fy ɸʲ  kw kʷ gw ɡʷ
""")
_BROAD = {manner.value: Phone(manner, voiced=manner in SONORANTS, syllabic=manner is Manner.VOWEL) for manner in Manner}

# In order of preference, for labels that several of them have.
INVENTORIES = {
    inventory.name: inventory
    for inventory in (
        Inventory("arpabet", ARPABET),
        Inventory("timit", TIMIT),
        Inventory("russian", _RUSSIAN),
        Inventory("pinyin", PINYIN),
        _IpaInventory("ipa", {}),
        Inventory("broad", _BROAD),
    )
}
XSAMPA = _XSampaInventory("xsampa", {})
"""It is not among those that "auto" tries for labels, since nearly any mistake is a phone in it."""
ROMAJI = Inventory("romaji", _ROMAJI)
"""Its single letters look like IPA, so "auto" takes it only if it has more of the labels than any other."""
_BY_NAME = INVENTORIES | {each.name: each for each in (XSAMPA, ROMAJI)}
_LIKE_IPA = re.compile(r".|[aeo][iu]|ia|ie|io|iu|ua|ue|ui|uo")


def choose_inventory(name: str | Inventory, labels: Iterable[str] = ()) -> Inventory:
    """Return the inventory of that name, or for "auto" the one that suits `labels`. It must have every label."""
    labels = list(labels)
    if isinstance(name, Inventory):
        inventory = name
    elif name.lower() == "auto":
        inventory = detect_inventory(labels)
    elif name.lower() in _BY_NAME:
        inventory = _BY_NAME[name.lower()]
    else:
        raise SegnetError(f"there is no inventory '{name}'; {suggest(name, ['auto', *_BY_NAME])}")
    if unknown := inventory.unknown(labels):
        raise _unknown_phones(inventory, unknown)
    return inventory


def detect_inventory(labels: Sequence[str]) -> Inventory:
    """Return the built-in inventory that lacks the fewest of some labels."""
    distinct = {label for label in set(labels) if not is_silence(label)}
    lacking = {inventory: len(inventory.unknown(distinct)) for inventory in INVENTORIES.values()}
    if len(ROMAJI.unknown(distinct)) < min(lacking.values()):
        return ROMAJI
    candidates = [inventory for inventory, count in lacking.items() if count == min(lacking.values())]
    ipa = INVENTORIES["ipa"]
    if ipa in candidates and all(_LIKE_IPA.fullmatch(plain(label)) for label in distinct):
        return ipa
    return min(candidates, key=lambda inventory: _stranded_glides(labels, inventory))


def _stranded_glides(labels: Sequence[str], inventory: Inventory) -> int:
    """Count each [j] with no vowel beside it: `b y l aa` is not English, in which `y` is a consonant."""
    phones = [SILENCE, *(inventory.get(label) or SILENCE for label in labels), SILENCE]
    return sum(
        phone.ipa == "j" and not before.syllabic and not after.syllabic
        for before, phone, after in zip(phones, phones[1:], phones[2:], strict=False)
    )


def _unknown_phones(inventory: Inventory, counts: Counter[str]) -> SegnetError:
    listed = ", ".join(f"{label[:40]!r} ({count})" for label, count in counts.most_common(_LISTED_UNKNOWN))
    more = f" and {len(counts) - _LISTED_UNKNOWN} more" if len(counts) > _LISTED_UNKNOWN else ""
    return SegnetError(
        f"the {inventory.name} inventory lacks the phones {listed}{more}; name another with inventory=, or map them in "
        "a file with a label and its IPA or broad class on each line, and give inventory=FILE"
    )
