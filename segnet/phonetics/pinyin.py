"""Mandarin in pinyin: its inventory, and syllables split into initial, medial, final and nasal ending."""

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
    vn y  ün y  io io
""")
PINYIN = _INITIALS | _MEDIALS | _FINALS | _WHOLE_FINALS | parse_table("ng ŋ")
