"""X-SAMPA, the IPA in ASCII."""

import re

_FIELDS = r"""
    A ɑ  B β  C ç  D ð  E ɛ  F ɱ  G ɣ  H ɥ  I ɪ  J ɲ  K ɬ  L ʎ  M ɯ  N ŋ  O ɔ  P ʋ  Q ɒ  R ʁ  S ʃ  T θ  U ʊ  V ʌ  W ʍ
    X χ  Y ʏ  Z ʒ  @ ə  { æ  } ʉ  1 ɨ  2 ø  3 ɜ  4 ɾ  5 ɫ  6 ɐ  7 ɤ  8 ɵ  9 œ  & ɶ  ? ʔ  @` ɚ  3` ɝ
    @\ ɘ  3\ ɞ  I\ ᵻ  U\ ᵿ
    d` ɖ  l` ɭ  n` ɳ  r` ɽ  s` ʂ  t` ʈ  z` ʐ  r\` ɻ  h\ ɦ  j\ ʝ  l\ ɺ  p\ ɸ  r\ ɹ  s\ ɕ  v\ ʋ  x\ ɧ  z\ ʑ  B\ ʙ  G\ ɢ
    H\ ʜ  J\ ɟ  K\ ɮ  L\ ʟ  M\ ɰ  N\ ɴ  O\ ʘ  R\ ʀ  X\ ħ  ?\ ʕ  <\ ʢ  >\ ʡ  !\ ǃ  |\ ǀ  =\ ǂ  |\|\ ǁ
    : ː  :\ ˑ  ' ʲ  _j ʲ  _h ʰ  _w ʷ  _> ʼ  _G ˠ  _?\ ˤ  " ˈ  % ˌ
""".split()  # noqa: SIM905
_SYMBOLS = dict(zip(_FIELDS[::2], _FIELDS[1::2], strict=True))
_SYMBOLS |= {"~": "\u0303", "_~": "\u0303", "=": "\u0329", "_=": "\u0329", "_0": "\u0325", "_v": "\u032c"}
_SYMBOLS |= {"_^": "\u032f", "_d": "\u032a", "_t": "\u0324", "_k": "\u0330", "_}": "\u031a", "_<": "", "_": "\u0361"}
_SYMBOL = re.compile("|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True))))
_PHONE = re.compile(r"(?:tS|dZ|[aeoO]I|[ao@]U|.)(?:[\\`:'~=]|_.)*")  # affricates and diphthongs stay whole


def xsampa_to_ipa(label: str) -> str:
    """Return a label in IPA. Small letters are the same in both."""
    return _SYMBOL.sub(lambda symbol: _SYMBOLS[symbol[0]], label)


def split_xsampa(text: str) -> list[str]:
    """Cut a word's X-SAMPA into phones, without the marks of stress and syllables."""
    return _PHONE.findall(re.sub(r'["%.-]', "", text))
