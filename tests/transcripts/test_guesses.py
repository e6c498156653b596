"""Text that could be speech or markup is left to the audio, and speech that a file has twice or apart is read once."""

import json

import pytest

from segnet import Annotation, Interval, SegnetError, Tier, io
from segnet.io.transcripts.lists import read_list
from tests.talk import subtitles


def read(folder, name, content):
    """Return the words, with `?` before those that the audio must decide, and the text that was set aside."""
    (folder / name).write_text(content)
    transcript = io.TranscriptReader().read(folder / name)
    tokens = [token for line in transcript.lines for token in line.tokens if token.readings]
    words = ["?" * token.may_be_markup + word.text for token in tokens for word in token.readings[0]]
    return " ".join(words), [text for _, text in transcript.set_aside]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Note: so it is\nNote: not so", "?note so it is ?note not so"),
        ("WARNING: so it is\nnot so", "?warning so it is not so"),
        ("He said: so\nHe said: no", "?he ?said so ?he ?said no"),
        ("Ann: so\n" * 4, "so so so so"),
        ("Ann\nso it is\nBen\nnot so", "?ann so it is ?ben not so"),
        ("12:30 we eat\n1:15 we go", "?twelve ?thirty we eat ?one ?fifteen we go"),
        ("1:05 we eat\n1:15 we go", "we eat we go"),
        ("1. we eat\n2.\xa0we go", "?one we eat ?two we go"),
        ("001  A: we eat\n002  B: we go", "we eat we go"),
        ("1 egg\n2 cups", "one egg two cups"),
        ("00:00:01 Speaker 1\nwe eat\n00:00:05 Speaker 2\nwe go", "we eat we go"),
        ("Ann\twe eat\nBen \t we go\n" * 2, "we eat we go we eat we go"),
        ("They\teat\nWe\tgo\n" * 2, "they eat we go they eat we go"),
        ("0 1000 times", "?zero ?one ?thousand times"),
        ("1.5 2.5 percent", "?one ?point ?five ?two ?point ?five percent"),
        ("°okay° ri:ght wh↑at 7°C", "okay right what seven degrees celsius"),
    ],
)
def test_prose(content, words, tmp_path):
    assert read(tmp_path, "a.txt", content)[0] == words


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["SO it is", "so IT is", "so it IS"], "so it is"),
        (["[so] it is", "so [it] is", "so it [is]"], "so it is"),
        (["*so* it is", "so *it* is"], "so it is"),
        (["so", "so it", "so it is", "not", "not so"], "so it is not so"),
        (["So it is.", "so it is", "no", "<i>no</i>"], "so it is so it is no no"),
        (["so it is\n就是这样"], "so it is"),
        (
            ["we went there\nWir gingen zum Markt", "it was late\nEs war sehr spät in der Nacht", "no\nund war da"],
            "we went there it was late no",
        ),
    ],
)
def test_subtitles(texts, words, tmp_path):
    cues = [(2 * number + 1, 2 * number + 2.5, text) for number, text in enumerate(texts)]
    assert read(tmp_path, "a.vtt", subtitles(cues))[0] == words


def test_a_translation_in_a_layer_of_its_own_is_set_aside(tmp_path):
    events = "".join(f"Dialogue: 0:00:01.00,0:00:02.00,{text}\n" for text in ("so it is", "就是这样"))
    content = f"[Script Info]\n[Events]\nFormat: Start, End, Text\n{events}"
    assert read(tmp_path, "a.ass", content) == ("so it is", ["就是这样"])


def test_what_a_caption_holds_beside_its_speech_is_listed(tmp_path):
    content = "WEBVTT\n\n00:01.000 --> 00:02.000\n<ruby>so<rt>sew</rt></ruby>\n\nnew scene\n00:03.000 --> 00:04.000\nno"
    assert read(tmp_path, "a.vtt", content) == ("so no", ["new scene", "sew"])


@pytest.mark.parametrize("later", ["5,6,no\n", '5,6,"no, not so"\n', "5,6,no\n" * 30_000, ""], ids=len)
def test_a_quote_that_is_not_closed_is_refused_with_its_line(later, tmp_path):
    with pytest.raises(SegnetError, match=r"line 3, .* not closed"):
        read(tmp_path, "a.csv", f'start,end,text\n1,2,so\n3,4,"it is\n{later}')
    (tmp_path / "list.csv").write_text(f'file_name,age,text\na.wav,2,so\nb.wav,4,"it is\n{later}')
    with pytest.raises(SegnetError, match=r"line 3, .* not closed"):
        read_list(tmp_path / "list.csv")


def test_quotes_that_are_closed_are_read(tmp_path):
    assert read(tmp_path, "a.csv", 'start,end,text\n1,2,"so" it is\n3,4,"not\nso"\n')[0] == "so it is not so"


def test_praats_label_in_a_tier_of_sentences_is_listed(tmp_path):
    labels = enumerate(["so it is", "silent", "not so"])
    tier = Tier("silences", [Interval(start, start + 1, label) for start, label in labels])
    io.write_labels(Annotation((tier,), 3.0), tmp_path / "tier.TextGrid")
    assert read(tmp_path, "a.TextGrid", (tmp_path / "tier.TextGrid").read_text()) == ("so it is not so", ["silent"])


def test_an_unspelt_hesitation_of_stm_is_a_tag(tmp_path):
    assert read(tmp_path, "a.stm", "a 1 Ann 0.0 2.0 (%HESITATION) so") == ("so", ["[HESITATION]"])


def timed(text, start, key="word"):
    return {key: text, "start": start, "end": start + 0.5}


@pytest.mark.parametrize(
    ("data", "words", "aside"),
    [
        (
            [{"result": [timed("so", 1)], "text": "so"}, {"text": "it is"}, {"result": [timed("no", 9)]}],
            "so it is no",
            [],
        ),
        ([{"alternatives": [{"transcript": "so"}]}, {"alternatives": [{"words": [timed("no", 9)]}]}], "so no", []),
        ({"segments": [timed("so", 1, "text")], "log": [{"text": "so", "timestamp": "Monday"}]}, "so", []),
        ({"text": "so it is", "words": [timed("so", 1)]}, "so", ["it is"]),
        ({"segments": [timed("so", 1, "text")], "b": {"segments": [timed("no", 9, "text")]}}, "so no", []),
        ({"segments": [timed("so", 1, "text")], "german": {"segments": [timed("also", 1, "text")]}}, "so", ["also"]),
        ([{"word": "so", "startTime": {"nanos": 5}, "endTime": {"seconds": "1", "nanos": 5}}], "so", []),
        ([timed("so", 1, "text"), {"start": 8, "end": 9, "words": [timed("it", 8), timed("is", 9)]}], "so it is", []),
        ([timed("so", 1, "text"), {"Text": "no", "StartTime": 8, "EndTime": 9}], "so no", []),
        ([timed("so", 1, "text") | {"german": "also doch", "speaker": "Ann Lee"}], "so", ["also doch"]),
        (
            {"entities": [timed("so", 1)], "words": [timed("so", 1), timed("much", 2), timed("rain", 3)]},
            "so much rain",
            [],
        ),
        ([timed("so", 1), {"word": "it", "startOffset": 30, "endOffset": 32}, timed("is", 2)], "so it is", []),
        ([timed(piece, time) for time, piece in enumerate(["▁so", "▁ear", "ly"])], "so early", []),
        ([{"offset": "PT1M2.5S", "duration": "PT1S", "nBest": [{"display": "so"}, {"display": "no"}]}], "so", []),
        ([{"begin": "1.0", "end": "2.0", "lines": ["so it", "is"]}], "so it is", []),
        ([timed("so it is", 1, "words")], "so it is", []),
        ([{"alternatives": [{"transcript": "so it", "timestamps": [["so", 1, 2], ["it", 2, 3]]}]}], "so it", []),
    ],
)
def test_json(data, words, aside, tmp_path):
    assert read(tmp_path, "a.json", json.dumps(data)) == (words, aside)
