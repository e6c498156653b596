import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from segnet import io
from segnet.errors import SegnetError
from tests.transcripts.samples import TURNS, WITH_SPEAKERS, WITHOUT_SPEAKERS, elan, srt, textgrid

FORMS = WITH_SPEAKERS | WITHOUT_SPEAKERS


@pytest.fixture
def read(tmp_path):
    def read(text, name="a.txt", encoding="utf-8", **keys):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return io.TranscriptReader(**keys).read(tmp_path / name)

    return read


def turns(transcript):
    return [(line.start, line.end, line.speaker, line.text) for line in transcript.lines]


def words(transcript):
    return " ".join(word.text for word in transcript.words)


@pytest.mark.parametrize("name", FORMS)
def test_each_form_is_told_by_its_content(name, read):
    expected = [(a, b, who if name in WITH_SPEAKERS else None, text) for a, b, who, text in TURNS]
    assert turns(read(FORMS[name], name)) == expected
    assert turns(read(FORMS[name].replace("\n", "\r\n"), "renamed.txt", "utf-16")) == expected


def test_a_speakers_name_may_be_typed_in_several_ways(read):
    text = FORMS["fave.txt"].replace("Ann\t61.5", "ANN. \t61.5")
    assert [line.speaker for line in read(text).lines] == ["Ann", "Ben", "Ann"]


def test_rolling_captions_give_each_word_once(read):
    text = (
        "WEBVTT\nKind: captions\nLanguage: en\n\n"
        "00:00:00.100 --> 00:00:02.000 align:start position:0%\n \nno<00:00:00.500><c> no</c>\n\n"
        "00:00:02.000 --> 00:00:02.010 align:start position:0%\nno no\n \n\n"
        "00:00:02.010 --> 00:00:04.000 align:start position:0%\nno no\nno<00:00:02.500><c> no</c>\n\n"
        "00:00:04.000 --> 00:00:04.010 align:start position:0%\nno no\n \n\n"
        "00:00:04.010 --> 00:00:06.000 align:start position:0%\nno no\nnever\n\n"
    )
    assert turns(read(text)) == [(0.1, 2, None, "no no"), (2.01, 4, None, "no no"), (4.01, 6, None, "never")]


def test_a_moving_highlight_is_one_cue_but_a_repeated_line_is_two(read):
    texts = ["<u>go</u> on", "go on", "go <u>on</u>", "Stop.", "Stop."]
    assert words(read(srt([(n, n + 1, "", text) for n, text in enumerate(texts)]))) == "go on stop stop"


def test_a_number_that_is_a_cues_text_stays(read):
    assert words(read(srt([(0, 1, "", "Count\n2"), (1, 2, "", "3")]))) == "count two three"


def test_chat_keeps_what_was_said_and_drops_its_codes(read):
    text = (
        "@Begin\n*CHI:\t<I want> [/] I want &-um (be)cause 0is &=laughs ice+cream@c\n"
        "\tgoed [: went] [* m] (.) no:w +... \x151000_4000\x15\n*MOT:\txxx .\n*CHI:\tyes . \x156000_7000\x15\n@End\n"
    )
    transcript = read(text)
    assert words(transcript) == "i want i want um cause ice cream goed now [unintelligible] yes"
    assert [turn[:3] for turn in turns(transcript)] == [(1, 4, "CHI"), (4, 6, "MOT"), (6, 7, "CHI")]


def test_timed_words_are_joined_into_lines(read):
    text = "".join(
        f"a 1 {start} 0.3 {word}\n" for start, word in [(0.0, "one"), (0.3, "two"), (2.0, "go"), (2.3, "on")]
    )
    assert [(line.start, line.text) for line in read(text, "a.ctm").lines] == [(0, "one two"), (2, "go on")]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", '<?xml version="1.0"?><Speech><Turn>hello</Turn></Speech>', "XML"),
        ("a.txt", "<doc><u who='a'>hello</u><seg>there</seg></doc>", "XML"),
        ("a.txt", "<!DOCTYPE html><p>hello", "XML"),
        ("a.txt", r"{\rtf1\ansi hello}", "RTF"),
        ("a.docx", "PK\x03\x04\0", "word processor"),
        ("a.txt", '{"speaker": "a", "age": 3}', "JSON with no list"),
        ("a.txt", '{"segments": [{"start": 0', "not valid"),
        ("a.txt", '```\n[{"start": 0, "end": 1, "text": "go"}]\n```', "JSON"),
        ("a.txt", "- start: 1.0\n  end: 2.0\n  text: hello\n", "keys and values"),
        ("a.txt", "\\ref 001\n\\tx hello\n\\ft there\n", "keys and values"),
        ("a.txt", "{10}{50}hello\n{60}{90}there\n", "timed labels"),
        ("a.txt", "0 3050 h#\n3050 4559 sh\n4559 5723 ix\n", "timed labels"),
        ("a.txt", "SPEAKER a 1 0.5 1.2 <NA> <NA> x <NA> <NA>\nSPEAKER a 1 2.5 1.2 <NA> <NA> y <NA> <NA>\n", "timed"),
        ("a.txt", "19-198-0000 HELLO THERE\n19-198-0001 GOOD DAY\n", "list for a corpus"),
        ("a.csv", "name,age\nann,3\n", "no times and text"),
        ("a.txt", "".join(f"{n / 10}\t{n / 10 + 0.1:.1f}\tsh\n" for n in range(9)), "alignments="),
        ("a.srt", srt().replace("00:00:04,000", "00:0x:04,000"), "line 6: its times"),
        ("a.tsv", "start\tend\ttext\n1\tsoon\thello\n", "'soon' is not a time"),
        ("a.eaf", elan()[:-30], "not valid XML"),
    ],
)
def test_markup_and_data_are_refused_and_never_aligned(name, text, message, read):
    with pytest.raises(SegnetError, match=f"{name}: .*{message}"):
        read(text, name)


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n4 5 6\n",
        "From 9:30 to 10:15 we met.",
        "We met from 9:30 to 10:15.\nThen 1.5 or 2.5 hours passed.",
        "In 1990, 2000, and later, it grew.\nBy 2001, 2005, and after, it fell.",
        "Start, end, and then some",
        "<i>All in italics</i>",
        "{laughs} Well then.",
        "[music]\nWell then.",
    ],
)
def test_prose_is_not_taken_for_data(text, read):
    transcript = read(text)
    assert len(transcript.lines) == len(text.strip().split("\n"))
    assert transcript.words and all(line.start is None for line in transcript.lines)


def test_a_tier_name_matches_each_speakers_own(read):
    assert {line.speaker for line in read(elan(), tier="ft").lines} == {"Ann", "Ben"}
    assert words(read(elan(), tier=["tx@Ben"])) == "it is late"
    with pytest.raises(SegnetError, match=r"has no tier 'txt'; .*'ref@Ann', 'tx@Ann'"):
        read(elan(), tier="txt")


@pytest.mark.parametrize("names", [("Farsi", "Deutsch"), ("transcription", "stuff")])
def test_tiers_in_doubt_are_listed(names, read):
    later = 0 if names[0] == "Farsi" else 2
    tiers = {names[0]: [(0, 1, "one two")], names[1]: [(later, later + 1, "eins zwei")]}
    with pytest.raises(SegnetError, match=f"not clear .* transcript_tier= .*'{names[0]}', '{names[1]}'"):
        read(textgrid(tiers, 4))


def test_tiers_of_words_and_phones_give_way_to_the_text(read):
    tiers = {"phones": [(0, 1, "g")], "words": [(0, 1, "go")], "A - utterance": [(0, 2, "Go on.")]}
    assert turns(read(textgrid(tiers, 4))) == [(0, 2, "A", "Go on.")]


@settings(max_examples=15)
@given(data=st.data())
def test_mangled_files_raise_only_our_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "mangled-transcript.txt"
    for text in FORMS.values():
        start = data.draw(st.integers(0, len(text)))
        path.write_text(text[:start] + data.draw(st.text('0.:,"<>[\t\n-', max_size=2)) + text[start + 3 :], "utf-8")
        with contextlib.suppress(SegnetError):
            assert io.transcripts.forms.read_document(path).cues is not None
