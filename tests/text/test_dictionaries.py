import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from segnet import io
from segnet.errors import SegnetError, SegnetWarning
from segnet.io.dictionaries import read_dictionary, read_entries
from tests.text import helpers
from tests.text.helpers import read, sounds, words, written


@pytest.mark.parametrize(
    "text",
    [
        ";;; CMUdict\nREAD  R IY1 D\nREAD(1)  R EH1 D\nIT  IH1 T\n",
        "read R IY1 D\nread(2) R EH1 D # past\n\nit IH1 T\n",
        "<unk>\tspn\nread\t0.4\t0.1\t1.0\t1.2\tR EH1 D\nread\t0.99\t0.1\t1.0\t1.0\tR IY1 D\nit\t1\tIH1 T\r\n",
        "read;0,5;R EH1 D\nread;1.0E+00;R IY1 D\nit;1;IH1 T\n",
        "read,R IY1 D\nread,R EH1 D\nit,IH1 T\n,\n",
        '"read";"R IY1 D"\n"read";"R EH1 D"\n"it";"IH1 T"\n',
    ],
)
def test_forms_of_dictionary(tmp_path, text):
    transcript = read("Read it, Tom Blorp!", dictionary=written(tmp_path / "my.dict", text, "utf-8-sig"))
    assert sounds(transcript) == [["R IY D", "R EH D"], ["IH T"], ["T AA M"], ["B L AO R P"]]
    assert transcript.unknown_words == ("blorp",)


@pytest.mark.parametrize(
    ("text", "inventory", "phones"),
    [
        ("kya\tky a\nn\tN\nshi\tsh i\nsu\ts U\nSP\tSP\n", "romaji", ["ky a", "N", "sh i", "s U"]),
        ("今日\t[今日]\tky o:\n学校\t[学校]\tg a q k o:\n", "romaji", ["ky o:", "g a q k o:"]),
        ("ABOUT [ABOUT] ax b aw t sp\nSENT-END [] sil\n", "arpabet", ["ax b aw t"]),
        ("; TIMIT\nlive~v  /l ih1 v/\nlive~adj  /l ay1 v/\nI  /ay1/\n", "arpabet", ["l ih1 v", "l ay1 v", "ay1"]),
        ("cat\tk{t\nshoe\tSu:\nbed\tbed\n", "xsampa", ["k { t", "S u:", "b e d"]),
        ('cat\t/k{t/\nchime\t/"tSaIm/\n', "xsampa", ["k { t", "tS aI m"]),
        ("les amis\tl e z‿ a m i\nchat\tʃ a\n", "ipa", ["l e z a m i", "ʃ a"]),
    ],
)
def test_dictionaries_of_other_tools_keep_every_phone(tmp_path, text, inventory, phones):
    entries, found = read_entries(written(tmp_path / "my.dict", text))
    assert [" ".join(way) for ways in entries.values() for way in ways] == phones
    assert found.name == inventory


def test_a_dictionary_of_another_language(tmp_path):
    path = written(tmp_path / "fr.dict", "l'\tl\nÉté\te t e\npeut-être\tp ø t ɛ t ʁ\n你好\tn i x au\n好\tx au\n")
    transcript = io.TranscriptReader(path).parse("Peut-être l’été 3 你好好")
    assert words(transcript) == "peut-être l' été 3 你好 好"
    assert sounds(transcript)[2:4] == [["e t e"], []] and transcript.unknown_words == ("3",)


@pytest.mark.parametrize(
    ("text", "message"),
    [("a AH0\nb\n", "line 2: 'b' has 0 phones"), ("", "no pronunciations"), ("a AH0 QX\n", r"'QX' \(1\)")],
)
def test_a_bad_dictionary(tmp_path, text, message):
    with pytest.raises(SegnetError, match=f"my.dict: .*{message}"):
        io.TranscriptReader(written(tmp_path / "my.dict", text))


@given(text=st.text('ab AH01.,;#()"e-\t\nə'))
def test_mangled_files_raise_only_our_error(tmp_path_factory, text):
    path = written(tmp_path_factory.getbasetemp() / "mangled.txt", text)
    for reader in (read_dictionary, io.load_inventory):
        with contextlib.suppress(SegnetError):
            assert reader(path) is not None


@pytest.mark.parametrize("numbers", ["", "1\t", "0.99\t0.1\t1\t1.0\t"])
@pytest.mark.parametrize("inventory", ["auto", "xsampa"])
def test_digits_are_phones_in_x_sampa(tmp_path, numbers, inventory):
    entries = {"oeuf": "9 f", "eux": "2", "chat": "S a", "sa": "s a", "un": "9~"}
    path = written(tmp_path / "fr.dict", "".join(f"{word}\t{numbers}{phones}\n" for word, phones in entries.items()))
    transcript = read(" ".join(entries), dictionary=path, inventory=inventory)
    assert sounds(transcript) == [[phones] for phones in entries.values()]
    assert [transcript.inventory[label].ipa for label in ("9", "2", "S", "s")] == ["œ", "ø", "ʃ", "s"]


def test_digits_are_phones_in_a_users_inventory(tmp_path):
    inventory = written(tmp_path / "phones.txt", "9 œ\n1 ɨ\nf f\n")
    path = written(tmp_path / "fr.dict", "oeuf 9 f\nyf 1 f\nfy f 1\nf f\nff f f\n")
    assert sounds(read("oeuf yf", dictionary=path, inventory=inventory)) == [["9 f"], ["1 f"]]


@pytest.mark.parametrize("bad", ["vide", "faux\t1.0\t0.1\t1.0\t1.0\tf ?!", "long\t" + "a " * 201])
def test_a_bad_entry_is_left_out_with_a_warning(tmp_path, bad):
    entries = {"l'": "l", "jusqu'": "ʒ y s k", "à": "a", "homme": "ɔ m", "dit": "d i", "-il": "t i l"}
    lines = [f"{word}\t0.99\t0.1\t1.0\t1.0\t{phones}" for word, phones in entries.items()]
    path = written(tmp_path / "fr.dict", "\n".join([*lines, bad]))
    with pytest.warns(SegnetWarning, match=r"fr.dict: left out 1 of 7 entries \(line 7"):
        transcript = read("Jusqu’à l'homme, dit-il", dictionary=path)
    assert words(transcript) == "jusqu' à l' homme dit -il" and transcript.unknown_words == ()


def test_many_bad_entries_are_refused(tmp_path):
    path = written(tmp_path / "my.dict", "".join(f"w{n} K AE1 {'QX' if n % 4 == 0 else 'T'}\n" for n in range(100)))
    with pytest.raises(SegnetError, match=r"'QX' \(25\)"):
        read_dictionary(path)


@pytest.mark.parametrize(
    ("entry", "text"),
    [
        ("كتب", "كَتَبَ"),
        ("كَتَبَ", "كتب"),
        ("یکی", "يكي"),
        ("يكي", "یکی"),
        ("میرود", "می\u200cرود"),
        ("می\u200cرود", "میرود"),
        ("كتاب", "كتـــاب"),
        ("ışık", "IŞIK"),
        ("Işık", "ışık"),
        ("İzmir", "İZMİR"),
        ("こーひー", "コーヒー"),
        ("コーヒー", "ｺｰﾋｰ"),
        ("ёж", "еж"),
        ("straße", "STRASSE"),
    ],
)
def test_another_spelling_finds_the_entry(tmp_path, entry, text):
    transcript = read(text, dictionary=written(tmp_path / "my.dict", f"{entry}\tʃ ə\n"))
    assert sounds(transcript) == [["ʃ ə"]] and transcript.unknown_words == ()


def test_an_english_dictionary_in_ipa_gets_guesses_and_endings(tmp_path):
    path = written(tmp_path / "en.dict", "cat\tkʰ æ t\n's\ts\n")
    transcript = read("cat's sofa", dictionary=path, language="en")
    assert sounds(transcript) == [["kʰ æ t s"], ["s oʊ f ə"]] and transcript.unknown_words == ("sofa",)


def test_a_long_english_dictionary_replaces_the_built_in_one(tmp_path):
    path = written(tmp_path / "en.dict", "".join(f"w{n} K AE1 T\n" for n in range(10_000)))
    assert read("w1 sofa", dictionary=path).unknown_words == ("sofa",)


def test_mfas_finals_of_pinyin(tmp_path):
    path = written(tmp_path / "zh.dict", "xuan1\tx va1 n\nzhi1\tzh ii1\njiu3\tj iou3\n")
    assert sounds(read("xuan1 zhi1", dictionary=path)) == [["x va1 n"], ["zh ii1"]]


@pytest.mark.parametrize(
    ("content", "phones"),
    [
        ("cat\t/kæt/, /ˈkat/\nchin\t/tʃɪn/", [("k", "æ", "t"), ("k", "a", "t")]),
        ("cat\t/kəˈtoʊ/\nchin\t/tʃɪn/", [("k", "ə", "t", "oʊ")]),
        ("cat\tzh ir\nyu\ty v", [("zh", "ir")]),
        ("cat\tkæt\ndog\tdɒɡ", [("k", "æ", "t")]),
        ("cat\tk { t\nship\tS I p", [("k", "{", "t")]),
        ("cat\tzh ang SP\nSP\tSP\nAP\tAP\nyu\ty v", [("zh", "ang")]),
        ("cat\tK AE T\nnew\tyork\tN UW Y AO R K\ndog\tD AO G", [("K", "AE", "T")]),
    ],
)
def test_dictionaries_as_people_have_them(content, phones, tmp_path):
    entries, _ = read_entries(written(tmp_path / "a.dict", content))
    assert entries["cat"] == phones and len(entries) == content.count("\n") + 1 - 2 * ("AP" in content)


def test_the_users_own_sounds_are_kept(tmp_path):
    assert (
        helpers.phones("tana: keli", dictionary=written(tmp_path / "a.dict", "tana:\tt a n aː\nkeli\tk e l i"))
        == "t a n aː | k e l i"
    )
    assert helpers.phones("zog cat", dictionary=written(tmp_path / "b.dict", "zog Z AA1 G")) == "Z AA G | K AE T"
    assert helpers.phones("mā", spelling=written(tmp_path / "a.tsv", "Grapheme\tIPA\nm\tm\nā\ta ⁵⁵")) == "m a"
    assert helpers.phones("S- so") == "S | S OW"
