import pickle
import unicodedata

import pytest

from segnet import io
from segnet.errors import SegnetError
from segnet.phonetics import ENGLISH_PHONES, INVENTORIES, Manner, choose_inventory, is_silence

IPA, TIMIT = INVENTORIES["ipa"], INVENTORIES["timit"]


@pytest.mark.parametrize(
    ("label", "manner", "place", "voiced", "syllabic", "english"),
    [
        ("kʷʼ", "stop", "velar", False, False, "K"),
        ("g", "stop", "velar", True, False, "G"),
        ("t͡ʃʰ", "affricate", "postalveolar", False, False, "CH"),
        ("dʒ", "affricate", "postalveolar", True, False, "JH"),
        ("ʦ", "affricate", "alveolar", False, False, "CH"),
        ("k͡p", "stop", "velar", False, False, "K"),
        ("ⁿd", "stop", "alveolar", True, False, "D"),
        ("mb", "stop", "labial", True, False, "B"),
        ("ç", "fricative", "palatal", False, False, "HH"),
        ("l̥", "approximant", "alveolar", False, False, "L"),
        ("n̩", "nasal", "alveolar", True, True, "N"),
        ("rː", "tap", "alveolar", True, False, "R"),
        ("ˈãː˥˩", "vowel", "central", True, True, "AA"),
        ("aj", "vowel", "central", True, True, "AY"),
        ("aʊ̯", "vowel", "central", True, True, "AW"),
        ("ɪ̯", "vowel", "front", True, False, "IH"),
        ("j͡ɛ", "vowel", "front", True, True, "EH"),
        ("u:", "vowel", "back", True, True, "UW"),
    ],
)
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_ipa_features(label, manner, place, voiced, syllabic, english, form):
    label = unicodedata.normalize(form, label)
    phone = IPA[label]
    assert (phone.manner, phone.place, phone.voiced, phone.syllabic) == (manner, place, voiced, syllabic)
    assert IPA.nearest_english(label) == english


@pytest.mark.parametrize("label", ["xyz", "sh", "@", "ʰ", "12", "hello"])
def test_what_is_not_one_ipa_phone(label):
    assert label not in IPA


def test_every_letter_has_a_near_english_phone():
    letters = [letter for letter in map(chr, range(0x3000)) if letter in IPA]
    assert len(letters) > 150
    assert {IPA.nearest_english(letter) for letter in letters} <= set(ENGLISH_PHONES)


def test_english_labels_fold_to_the_39():
    assert [INVENTORIES["arpabet"][label].english for label in ENGLISH_PHONES] == list(ENGLISH_PHONES)
    labels = ["AH0", "ah1_B", "ax-h", "axr", "kcl", "dx", "en", "q"]
    assert [TIMIT[label].english for label in labels] == ["AH", "AH", "AH", "ER", "K", "D", "N", None]
    assert TIMIT["kcl"].manner is Manner.CLOSURE and "T1" not in TIMIT


@pytest.mark.parametrize(
    ("labels", "name"),
    [
        ("HH AH0 L OW1", "arpabet"),
        ("pau dh ax k ae t pau", "arpabet"),
        ("SIL Y_B EH1_I S_E", "arpabet"),
        ("h# sh iy hv ae dcl d", "timit"),
        ("c a y", "ipa"),
        ("t ai", "ipa"),
        ("h ə l əw spn", "ipa"),
        ("ɹ aj t", "ipa"),
        ("k ay rr ae s p a n", "russian"),
        ("b y l aa", "russian"),
        ("zh w a1 ng", "pinyin"),
        ("n i3 h ao3", "pinyin"),
        ("x iang3", "pinyin"),
        ("stop vowel nasal", "broad"),
    ],
)
def test_detection(labels, name):
    assert choose_inventory("auto", labels.split()).name == name


def test_unknown_phones_are_listed_with_counts():
    with pytest.raises(SegnetError, match=r"arpabet inventory lacks the phones 'QX' \(2\), '@' \(1\).*inventory=FILE"):
        choose_inventory("auto", ["DH", "AH0", "QX", "@", "QX", "NG"])
    with pytest.raises(SegnetError, match="did you mean 'timit'"):
        io.load_inventory("timmit")


def test_pauses_and_noises():
    assert all(map(is_silence, ["", " ", "h#", "SIL", "sil_S", "<sil>", "[laughter]", "{LG}", "++NOISE++", "spn"]))
    assert not any(map(is_silence, ["silence", "noise", "s", "<unk>", "<b>"]))


def test_an_inventory_file(tmp_path):
    path = tmp_path / "sampa.txt"
    path.write_text("# SAMPA\ns s\nS\tʃ\n@, ə\nA AA\n4 Trill  # a comment\nhm silence\n", encoding="utf-8")
    inventory = pickle.loads(pickle.dumps(io.load_inventory(path, ["s", "S_B"])))
    assert [inventory[label].place for label in ("s", "S_B", "@")] == ["alveolar", "postalveolar", "central"]
    assert (inventory["A"].english, inventory["4"].manner, inventory["hm"].manner) == ("AA", "tap", "silence")
    assert "a" not in inventory


def test_an_inventory_file_may_extend_another(tmp_path):
    (tmp_path / "more.txt").write_text("inherit arpabet\nRR r\n")
    inventory = io.load_inventory(tmp_path / "more.txt", ["RR", "AA1"])
    assert [inventory["rr"].manner, inventory["AA1"].manner] == ["tap", "vowel"]


@pytest.mark.parametrize(
    ("text", "message"),
    [("a vowl", "line 1: 'vowl' is neither"), ("a a\nb", "line 2"), ("a a\na i", "two meanings"), ("", "no phones")],
)
def test_a_bad_inventory_file(tmp_path, text, message):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(SegnetError, match=f"bad.txt: .*{message}"):
        io.load_inventory(tmp_path / "bad.txt")


@pytest.mark.parametrize(
    ("folder", "names"),
    [
        ("timit", "timit arpabet"),  # a sentence with no stop has only labels that the two share
        ("ljspeech", "arpabet"),
        ("festvox_ru", "russian"),
        ("voxangeles", "ipa"),
        ("voxangeles_mfa", "ipa"),
    ],
)
def test_each_real_file_is_recognised_alone(data, folder, names):
    paths = io.find_labels(data / folder, "phones").values()
    tiers = (io.find_tier(io.read_labels(path), "phones") for path in paths)
    assert {choose_inventory("auto", tier.labels).name for tier in tiers} == set(names.split())
