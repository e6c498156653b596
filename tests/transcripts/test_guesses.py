"""Text that could be speech or markup is left to the audio, and speech that a file has twice or apart is read once."""

import json
import re

import pytest

from segnet import Annotation, Interval, SegnetError, SegnetWarning, Tier, io
from tests.talk import subtitles
from tests.transcripts.files import read, write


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


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.txt", "=so it is=\n=====\nthe +cat sat=", "so it is the cat sat"),
        ("a.txt", "my int-\nerpretation is well-\nknown", "my interpretation is well known"),
        ("a.txt", "S1 00:00:01.5 so it is\nS2 00:00:03.5 not so", "so it is not so"),
        ("a.txt", "Ann\nso it is\nBen\nnot so\nAnn\nyes\nBen\nno", "so it is not so yes no"),
        (
            "a.txt",
            "9:30 to 10:15 we ate\n10:15 to 11:00 we sat",
            "nine thirty to ten fifteen we ate ten fifteen to eleven",
        ),
        ("a.txt", "\x1b[32mso it is\x1b[0m", "so it is$"),
        ("a.json", json.dumps([{"start": 1, "end": 2, "text": "\x1b[38;5;71mso\x1b[0m"}]), "so$"),
        ("a.json", json.dumps([{"start": 1, "end": 2, "word": "at"}, {"start": 2, "end": 3, "word": 6}]), "at six$"),
        ("a.csv", "start,end,text,\n1,2,so, it is\n3,4,not so,", "so it is not so$"),
        ("a.csv", "1.5,2.5,so, it is,\n3.5,4.5,not so,\n5.5,6.5,yes,", "so it is not so yes$"),
        ("a.csv", "start,end,Wortlaut\n1.5,2.5,so it is\n3.5,4.5,not so", "so it is not so$"),
        ("a.ass", "[Script Info]\n[Events]\nFormat: Start, End, Text\n dialogue: 0:00:01.00,0:00:02.00,so", "so$"),
        ("a.txt", "1 20000 people came", "one twenty thousand people came"),
        ("a.txt", "1234567890123456789", "one two three four five"),
        ("a.cha", "@Begin\n*CHI:\t↫b-b↫boy no [x 3] .", "boy no no no"),
        ("a.vtt", subtitles([(1, 3, "(we never went back there)")]), "we never went back there"),
        ("a.vtt", subtitles([(1, 2, "<b>so</b> it is"), (2, 3, "so <b>it</b> is")]), "so it is$"),
        ("a.vtt", subtitles([(1, 2, "так и есть\nso it is"), (2, 3, "не так\nnot so")]), "so it is not so$"),
        (
            "a.ass",
            "[Script Info]\n[Events]\nFormat: Start, End, Text\n"
            + "Dialogue: 0:00:01.00,0:00:02.00,so\n" * 2
            + "Dialogue: 0:00:01.00,0:00:02.00,{\\p1}m 0 0 l 9 9",
            "so$",
        ),
        (
            "a.TextGrid",
            Annotation(
                (
                    Tier(
                        "words",
                        (
                            Interval(n, n + 1, w)
                            for n, w in enumerate(["free", "speech", "is", "silent", "here", "today"])
                        ),
                    ),
                ),
                9,
            ),
            "free speech is silent here today",
        ),
    ],
)
def test_speech_and_markup_are_told_apart(name, content, said, tmp_path):
    transcript = io.TranscriptReader().read(write(tmp_path / name, content))
    words = [
        word.text for line in transcript.lines for token in line.tokens if token.readings for word in token.readings[0]
    ]
    assert re.match(said, " ".join(words))


def test_a_named_form_guesses_nothing(tmp_path):
    path = write(tmp_path / "a.txt", "ANN: one [two]\nBEN: three")
    assert [word.text for word in io.TranscriptReader(format="text").read(path).words] == [
        "ann",
        "one",
        "two",
        "ben",
        "three",
    ]
    with pytest.raises(SegnetError, match="not valid XML"):
        io.TranscriptReader(format="ttml").read(path)
    with pytest.raises(SegnetError, match="SCC"):
        io.TranscriptReader().read(write(path, "Scenarist_SCC V1.0\n\n00:00:01:00\t94ae 94ae 9420 9420"))


def test_impossible_times_leave_their_cues_untimed(tmp_path):
    times = [(1, 2), (4, 3), (0, 0), (-1, 6), (8, 9)]
    path = write(
        tmp_path / "a.json",
        json.dumps([{"start": a, "end": b, "text": f"it is {n}"} for n, (a, b) in enumerate(times)]),
    )
    with pytest.warns(SegnetWarning, match="3 cues with impossible times"):
        lines = io.TranscriptReader().read(path).lines
    assert [(line.start, line.end, line.text[-1]) for line in lines][1:4] == [(2, 8, "1"), (2, 8, "2"), (2, 8, "3")]
