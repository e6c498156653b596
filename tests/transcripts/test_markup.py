import pytest

from segnet import io

READER = io.TranscriptReader()


def surely_said(text):
    tokens = [token for line in READER.parse(text).lines for token in line.tokens]
    return " ".join(
        word.text for token in tokens if token.readings and not token.may_be_markup for word in token.readings[0]
    )


@pytest.mark.parametrize(
    "text",
    [
        "(door slams) Go on.",
        "[audience cheering wildly] Go {lip smack} on <breath> ++NOISE++",
        "*shuffles papers* Go on. (Geräusch)",
        "Go (laughs) on. （笑）【拍手】",
        "<UNSURE> Go on.</UNSURE>",
        '<font color="red"><b>Go</b></font><br/>on&nbsp;',
        "**Go** on",
        "[00:01:20] Go (1:02) on #00:00:05-3#",
        "00:01:20 Go on",
        "0:03\nGo\n0:07\non",
        "<|0.00|>Go on<|1.20|>",
        "♪ Go 👨‍👩‍👧 on👍🏽 :-) ❤️",
        "\u202aG\u00ado\u200b o\u2060n\u200d\u200e",
        ">> Go\n- on",
        "Go (0.5) (.) (( )) on",
        "Interviewer: Go on",
        "[SPEAKER_00]: Go on",
        "Dr. Anna Meyer: Go\nBen: on",
        "Speaker 1: Go! Speaker 2: on",
        "ANNA (off): Go\non",
        "Speaker 1 (00:03): Go\nSpeaker 2 (00:05): on",
        "Anna Meyer  0:03\nGo\n\nBen  0:07\non",
        "[00:00:01] 张三：Go\n[00:00:02] 李四：on",
    ],
)
def test_what_is_written_but_not_said_gives_no_word(text):
    assert " ".join(word.text for word in READER.parse(text).words) == "go on"


@pytest.mark.parametrize(
    ("text", "doubtful"),
    [("a (very) dry wine", "(very)"), ("a *very* dry wine", "*very*"), ("Note: a dry wine", "Note:")],
)
def test_what_may_be_said_is_left_to_the_audio(text, doubtful):
    (token,) = (token for token in READER.parse(text).lines[0].tokens if token.may_be_markup)
    assert (token.written, len(token.readings[0]), surely_said(text)) == (doubtful, 1, "a dry wine")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("He said this: go on", "he said this go on"),
        ("10:05 is late", "ten oh five is late"),
        ("ma:no ta: pa:la\nta: ma:no\nta: pa:la", "mano ta pa la ta mano ta pa la"),
    ],
)
def test_a_colon_alone_makes_no_label(text, said):
    assert surely_said(text) == said


def test_a_line_keeps_its_tags_and_a_label_holds_until_the_next():
    lines = READER.parse("Q: <i>Why?</i> [laughter]\nTell me.\nA: No.").lines
    assert [(line.speaker, line.text) for line in lines] == [("Q", "Why? [laughter]"), ("Q", "Tell me."), ("A", "No.")]
    assert [(token.written, token.may_be_markup) for token in lines[0].tokens] == [
        ("Why?", False),
        ("[laughter]", True),
    ]


def test_persian_keeps_its_joiner():
    assert io.TranscriptReader(spelling="letters").parse("می\u200cروم").lines[0].text == "می\u200cروم"
