import re

import pympi

from segnet import Annotation, Interval, Tier, io
from segnet.io.formats import subtitles


def spans(tier):
    return [(each.start, each.end, each.label) for each in tier]


def test_dependent_tiers_get_their_times_from_their_parents(tmp_path):
    eaf = pympi.Eaf()
    eaf.add_annotation("default", 1000, 2000, "go on")
    eaf.add_linguistic_type("parts", "Symbolic_Subdivision", timealignable=False)
    eaf.add_tier("morphs", "parts", parent="default")
    eaf.add_ref_annotation("morphs", "default", 1500, "go")
    eaf.add_ref_annotation("morphs", "default", 1500, "on", prev=next(iter(eaf.tiers["morphs"][1])))
    eaf.add_linguistic_type("times", "Time_Subdivision")
    eaf.add_tier("words", "times", parent="default")
    slots = [eaf.generate_ts_id(time) for time in (1000, None, 2000)]
    eaf.tiers["words"][0].update({"a8": (*slots[:2], "go", None), "a9": (*slots[1:], "on", None)})
    eaf.to_file(tmp_path / "a.eaf")
    labels = io.read_labels(io.find_labels(tmp_path, "words")["a"])
    assert spans(labels["morphs"]) == spans(labels["words"]) == [(1, 1.5, "go"), (1.5, 2, "on")]


def test_a_segments_elan_file_starts_at_the_segment_and_has_plain_paths(tmp_path):
    annotation, audio = Annotation((Tier("words", [Interval(0.1, 0.5, "go")]),), 1), tmp_path / "my é.wav"
    io.write_labels(annotation, tmp_path / "a.eaf", audio=audio, origin=12.5)
    (media,) = pympi.Eaf(str(tmp_path / "a.eaf")).media_descriptors
    assert (media["TIME_ORIGIN"], media["RELATIVE_MEDIA_URL"]) == ("12500", "./my é.wav")
    assert media["MEDIA_URL"].endswith(audio.as_posix())
    assert io.read_labels(tmp_path / "a.eaf").tiers == annotation.tiers


def aligned(*lines, split=r"\S*\w\S*"):
    """Each token takes 0.3 s, and `|` stands for a long pause."""
    tokens, utterances, time = [], [], 0.0
    for line in lines:
        first = len(tokens)
        for token in re.findall(rf"\||{split}", line):
            tokens += [Interval(time, time + 0.25, token)] * (token != "|")
            time += 1 if token == "|" else 0.3
        utterances.append(Interval(tokens[first].start, tokens[-1].end, line.replace("| ", "")))
    return Annotation((Tier("text", tokens), Tier("utterances", utterances)), time + 5)


def texts(annotation, line_length=42):
    return [each.text for each in subtitles.compose(annotation, line_length)]


def test_subtitles_end_at_sentences_and_pauses_but_not_where_the_text_was_wrapped():
    annotation = aligned("Mr. Lee came. He sat | and then he", "left. « Bon ! »")
    assert texts(annotation) == ["Mr. Lee came.", "He sat", "and then he left.", "« Bon ! »"]


def test_a_long_sentence_is_divided_at_its_comma_into_lines_that_fit():
    annotation = aligned("When the rain had stopped at last in the evening, we all walked slowly down to the harbour.")
    assert texts(annotation, 30) == [
        "When the rain had stopped\nat last in the evening,",
        "we all walked slowly\ndown to the harbour.",
    ]


def test_chinese_gets_no_spaces_and_counts_double():
    assert texts(aligned("今天很好，我们去公园。", split=r"\w\W?"), 14) == ["今天很好，\n我们去公园。"]


def test_the_files_are_valid(tmp_path):
    annotation = aligned("R&D <laugh> works.")
    io.write_labels(annotation, tmp_path / "a.vtt")
    io.write_labels(annotation, tmp_path / "a.srt")
    assert (
        tmp_path / "a.vtt"
    ).read_text() == "WEBVTT\n\n00:00:00.000 --> 00:00:01.000\nR&amp;D &lt;laugh&gt; works.\n\n"
    assert (tmp_path / "a.srt").read_text() == "1\n00:00:00,000 --> 00:00:01,000\nR&D <laugh> works.\n\n"
