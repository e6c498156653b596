import csv
import json
import unicodedata
import warnings
from xml.etree import ElementTree

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from segnet.annotation import Annotation, Interval, Point, PointTier, Tier
from segnet.errors import SegnetError
from segnet.io import label_suffix, read_labels, write_labels
from segnet.phonetics import is_silence, spoken

ONE_TIER = ["timit", "htk", "festival", "audacity", "ctm"]
ALL_TIERS = ["textgrid", "json", "csv"]
EXPECTED = [(0.0, 0.5, "sil"), (0.5, 0.75, "ʃ"), (0.75, 1.25, "é")]
SAMPLES = {
    "timit.phn": "0 8000 sil\n8000 12000 ʃ\n12000 20000 é\n",
    "htk.lab": "0 5000000 sil\n5000000 7500000 ʃ\n7500000 12500000 é\n",
    "scores.rec": "0 5000000 sil -9.5\n5000000 7500000 sil-\\312\\203+é -3e2\n7500000 12500000 x^ʃ-é+x=x@1_2/A:0 1\n",
    "festival.lab": "separator ;\nnfields 1\n#\n0.5 125 sil\n0.75 125 ʃ ; stress 1\n1.25 26 é\n",
    "bare.lab": "0.5 125 sil\n0.75 125 ʃ\n1.25 125 é\n",
    "seconds.lab": "0 0.5 sil\n0.5 0.75 ʃ\n0.75 1.25 é\n",
    "audacity.txt": "0.000\t0.500\tsil\n\\\t100.0\t900.0\n0.750\t1.250\té\n0,500\t0,750\tʃ\n",
    "kaldi.ctm": ";; comment\nutt 1 0.00 0.50 sil\nutt 1 0.50 0.26 ʃ 0.9\nutt 1 0.75 0.50 é NA lex\n",
    "one.mlf": '#!MLF!#\n"*/a.lab"\n0 5000000 sil\n5000000 7500000 ʃ\n7500000 12500000 é\n.\n',
    "mfa.csv": "Begin,End,Label,Type,Speaker\n0,0.5,sil,phones,s\n0.5,0.75,ʃ,phones,s\n0.75,1.25,é,phones,s\n",
    "excel.csv": 'sep=;\nStart (s);End (s);Text\n0;0,5;sil\n;;\n"0,5";0,75;ʃ\n0,75;1,25;é\n',
    "mfa.json": json.dumps({"end": 1.25, "tiers": {"phones": {"entries": EXPECTED}}}, ensure_ascii=False),
}
RTTM = """;; two speakers who overlap
SPKR-INFO a 1 <NA> <NA> <NA> unknown ann <NA> <NA>
SPEAKER a 1 4.0 1.0 <NA> <NA> ann <NA> <NA>
SPEAKER a 1 1.0 1.5 <NA> <NA> ann <NA> <NA>
SPEAKER a 1 2.0 1.0 <NA> <NA> bob <NA> <NA>
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("labels")


def read(folder, name, text, **keys):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_labels(folder / name, **keys)


def rows(tier):
    return [(interval.start, interval.end, interval.label) for interval in tier]


def texts(alphabet):
    normal = st.text(alphabet, min_size=1, max_size=6).map(lambda text: unicodedata.normalize("NFC", text).strip())
    return normal.filter(lambda text: not is_silence(text))


WORDS = texts("abXZ019ʃéːя語=+@'\"\\,.#<>&/")
ANY_TEXT = texts(st.sampled_from("ab1ʃ語=+-@'\"\\,;|#!<>&[] \t\n"))


@st.composite
def tiers(draw, name, rate, labels):
    edges = np.cumsum(draw(st.lists(st.integers(1, rate), min_size=2, max_size=8))) + draw(st.sampled_from([-1, 10**9]))
    pairs = [pair for pair in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True) if draw(st.integers(0, 3))]
    return Tier(name, [Interval(start / rate, end / rate, draw(labels)) for start, end in pairs])


@pytest.mark.parametrize("format", ONE_TIER)
@given(rate=st.sampled_from([8000, 16000, 44100, 192000]), draws=st.data())
def test_one_tier_survives_to_the_sample(folder, format, rate, draws):
    tier = draws.draw(tiers("phones", rate, WORDS))
    path = folder / f"trip{label_suffix(format)}"
    write_labels(Annotation((tier,), max(tier.edges, default=0) + 1), path, format, sample_rate=rate)
    found = spoken(read_labels(path, sample_rate=rate).tiers[0])
    assert found.labels == tier.labels
    assert [round(time * rate) for time in found.edges] == [round(time * rate) for time in tier.edges]


@pytest.mark.parametrize("format", ALL_TIERS)
@given(words=tiers("words", 44100, ANY_TEXT), phones=tiers("=a, b", 16000, ANY_TEXT), mark=ANY_TEXT)
def test_all_tiers_survive_exactly(folder, format, words, phones, mark):
    points = PointTier("tones", (Point(0.25, mark),))
    annotation = Annotation((words, points, phones), max([*words.edges, *phones.edges, 1]) + 0.1)
    write_labels(annotation, folder / f"trip{label_suffix(format)}")
    assert read_labels(folder / f"trip{label_suffix(format)}") == annotation


@given(tiers("speech", 44100, st.just("speech")))
def test_speech_survives_rttm_to_the_sample(folder, tier):
    write_labels(Annotation((tier,), 10**6), folder / "my trip.rttm")
    shared = {interval.start for interval in tier} & {interval.end for interval in tier}
    found = read_labels(folder / "my trip.rttm")["speech"].edges
    assert [round(time * 44100) for time in found] == [round(time * 44100) for time in tier.edges if time not in shared]


def test_json_and_csv_keep_confidences(folder):
    tier = Tier("words", [Interval(np.float64(0.5), 1, "a", np.float32(0.25), (0.5, 0.75))])
    annotation = Annotation((tier,), 2, 0.4, "the transcript is too short", ("zyx",))
    for name in ("sure.json", "sure.csv"):
        write_labels(annotation, folder / name)
    assert read_labels(folder / "sure.json") == annotation
    assert read_labels(folder / "sure.csv").tiers == (tier,)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: unicodedata.normalize("NFD", "\n" + text.replace("\n", " \n\n")).encode("utf-8-sig"),
        lambda text: text.replace(" ", "\t").replace("\t(s)", " (s)").rstrip().encode(),
    ],
)
def test_each_format_reads_the_same_however_it_was_saved(folder, name, save):
    assert rows(read(folder, name, save(SAMPLES[name])).tiers[0]) == EXPECTED
    assert rows(read(folder, name.upper(), save(SAMPLES[name])).tiers[0]) == EXPECTED


@pytest.mark.parametrize(
    "text", ["she had your suit\n", "0 48640 She had your suit.\n", "12 angry men\n", "1 2 3\n4 5 6\n"]
)
@pytest.mark.parametrize("name", ["words.lab", "words.txt"])
def test_a_transcript_is_not_taken_for_timed_labels(folder, name, text):
    with pytest.raises(SegnetError, match="if it is a transcript"):
        read(folder, name, text)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.phn", "0 8000 a\n7000 9000 b\n", "tier 'phones': intervals overlap from 0.4375 s"),
        ("a.phn", "0 8000 a\n8000\n", "line 2: '8000' has too few fields"),
        ("a.phn", "0.0 0.5 a\n", "line 1: TIMIT times are whole numbers"),
        ("a.lab", "0 8000 a\n8000 9000 b\n", "too small for HTK's unit"),
        ("a.lab", "#\n0.5 125 a\n0.4 125 b\n", "the interval at 0.5 s is reversed"),
        ("a.lab", "x\n#\n0.5 125 a\n\nsoon 125 b\n", "line 5: 'soon' is not a time"),
        ("a.rttm", "SPEAKER a 1 2.0 -1.0 <NA> <NA> x\n", "line 1: .*negative duration"),
        ("a.ctm", "b 1 0 1 x\nc 1 0 1 x\n", "holds 2 recordings"),
        ("a.csv", "start,end,label\n0,5,0,75,a\n", "line 2: has 5 cells under 3 columns"),
        ("a.txt", "#DIV/0!\t0.5\ta\n0.5\t0.7\tb\n", "line 1: '#DIV/0!' is not a time"),
        ("a.txt", "0.0\t0.5\t" + "a" * 100_001, "longer than the limit of 100,000 characters"),
        ("a.phn", "\n" * 5_000_001, "longer than the limit of 5,000,000 lines"),
        ("a.csv", "0,1,a\n", "has no header"),
        ("a.json", '{"version": 2}', "update segnet"),
        ("a.json", "[" * 10**5, "not labels in JSON"),
    ],
    ids=lambda value: value[:20],
)
def test_broken_labels_say_what_and_where(folder, name, text, message):
    with pytest.raises(SegnetError, match=rf"{name}: .*{message}"):
        read(folder, name, text)


def test_htk_times_in_another_unit_need_it_named(folder):
    assert read(folder, "a.lab", "0 500 a\n500 750 b\n", sample_rate=1000)["phones"].edges == [0, 0.5, 0.75]


def test_htk_words_beside_the_phones_become_a_tier(folder):
    text = "0 1000000 h -5 HI -9\n1000000 2000000 ai -4\n2000000 3000000 sp -1\n3000000 4000000 a -3 A\n"
    assert rows(read(folder, "a.rec", text)["words"]) == [(0, 0.2, "HI"), (0.3, 0.4, "A")]


def test_a_phone_that_two_timit_words_share_goes_to_the_second(folder):
    words = read(folder, "a.wrd", "0 12000 had\n8000 16000 your\n")["words"]
    assert rows(words) == [(0, 0.5, "had"), (0.5, 1, "your")]


@pytest.mark.parametrize(("audio_rate", "label_rate"), [(44100, 44100), (8000, 8000), (8000, 16000), (48000, 16000)])
def test_timit_times_count_the_samples_that_fit_the_audio(tmp_path, audio_rate, label_rate):
    soundfile.write(tmp_path / "a.wav", np.zeros(audio_rate), audio_rate)
    assert read(tmp_path, "a.phn", f"0 {label_rate} a\n")["phones"].edges == [0, 1]
    assert read(tmp_path, "a.wrd", f"0 {label_rate // 4} a\n")["words"].edges == [0, 0.25]


def test_rttm_turns_are_joined_into_speech_and_kept_by_speaker(folder):
    annotation = read(folder, "a.rttm", RTTM)
    edges = {tier.name: tier.edges for tier in annotation.tiers}
    assert edges == {"speech": [1, 3, 4, 5], "ann": [1, 2.5, 4, 5], "bob": [2, 3]}
    write_labels(annotation, folder / "again.rttm")
    assert read_labels(folder / "again.rttm") == annotation
    assert (folder / "again.rttm").read_text().startswith("SPEAKER again 1 1.000 1.500 <NA> <NA> ann <NA> <NA>\n")


def test_one_broken_recording_spares_the_others_in_its_file(folder):
    (folder / "all.ctm").write_text("a 1 0 1 x\nb 1 0 1 x\nb 1 0.5 1 y\n")
    assert read_labels(folder / "all.ctm" / "a").tiers[0].labels == ["x"]
    with pytest.raises(SegnetError, match=r"all\.ctm/b: .*overlap"):
        read_labels(folder / "all.ctm" / "b")


def test_audacity_points_and_unnamed_regions(folder):
    annotation = read(folder, "a.txt", "1\t2\t\n2.5\t2.5\tclick\n")
    assert annotation.tiers == (Tier("labels", [Interval(1, 2, "speech")]), PointTier("points", (Point(2.5, "click"),)))


def test_a_formula_stays_text_in_csv(folder):
    write_labels(Annotation((Tier("words", [Interval(0, 1, "=SUM(A1)")]),), 1), folder / "a.csv")
    assert [row["label"] for row in csv.DictReader((folder / "a.csv").read_text().splitlines())] == ["'=SUM(A1)"]


def test_elan_has_every_tier_and_links_the_audio(tmp_path):
    words = Tier("words", [Interval(0.1, 0.5, "<b> & ʃ"), Interval(0.5, 0.5002, "brief")])
    annotation = Annotation((words, words, PointTier("tones", (Point(0.3, "H"),))), 1)
    write_labels(annotation, tmp_path / "out" / "a.eaf", audio=tmp_path / "a b.wav")
    root = ElementTree.parse(tmp_path / "out" / "a.eaf").getroot()
    times = {slot.get("TIME_SLOT_ID"): int(slot.get("TIME_VALUE")) for slot in root.iter("TIME_SLOT")}
    found = {
        tier.get("TIER_ID"): [
            (times[item.get("TIME_SLOT_REF1")], times[item.get("TIME_SLOT_REF2")], item[0].text)
            for item in tier.iter("ALIGNABLE_ANNOTATION")
        ]
        for tier in root.iter("TIER")
    }
    spans = [(100, 500, "<b> & ʃ"), (500, 501, "brief")]
    assert found == {"words": spans, "words 2": spans, "tones": [(300, 301, "H")]}
    assert root.find("HEADER/MEDIA_DESCRIPTOR").get("RELATIVE_MEDIA_URL") == "../a b.wav"


def test_an_unknown_format_gets_the_nearest(folder):
    with pytest.raises(SegnetError, match="did you mean 'textgrid'"):
        write_labels(Annotation((), 1), folder / "a.out", "textgird")


PIECES = [b"", b"\n", b" ", b'"', b"\0", b"\xff", b"-", b"1e999", b"9" * 5000, b"nan", b"#", b"[", b"{}", b",", b"\\"]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES)), min_size=1, max_size=3)
BINARY_GRID = (
    b"ooBinaryFile\x08TextGrid" + bytes(8) + b"?\xf0" + bytes(6) + b"\1\0\0\0\1\x0cIntervalTier\0\1t" + bytes(16)
) + (b"\0\0\0\1" + bytes(8) + b"?\xf0" + bytes(6) + b"\xff\xff\0\1\x02\x83")
CHRONOLOGICAL_GRID = '"Praat chronological TextGrid text file"\n0 1\n1\n"IntervalTier" "t" 0 1\n1 0 1 "ʃ"\n'


@pytest.fixture(scope="module")
def originals(folder):
    files = {name: text.encode() for name, text in SAMPLES.items()}
    files |= {"a.rttm": RTTM.encode(), "a.wrd": files["timit.phn"], "binary.TextGrid": BINARY_GRID}
    files["chronological.TextGrid"] = CHRONOLOGICAL_GRID.encode()
    for name in ("ours.TextGrid", "ours.json", "ours.csv"):
        write_labels(read(folder, "a.txt", SAMPLES["audacity.txt"] + "2.0\t2.0\tx\n"), folder / name)
        files[name] = (folder / name).read_bytes()
    assert all(read(folder, name, content).tiers for name, content in files.items())
    return files


@given(edits=EDITS)
def test_mangled_files_raise_only_our_error(folder, originals, edits):
    for name, content in originals.items():
        for place, length, piece in edits:
            start = int(place * len(content))
            content = content[:start] + piece + content[start + length :]
        try:
            with warnings.catch_warnings(action="ignore"):
                assert read(folder, name, content).duration >= 0
        except SegnetError as error:
            assert str(error).startswith(str(folder / name))
            assert "\n" not in str(error)


def test_every_label_file_of_the_real_corpora_loads(data):
    paths = [path for path in data.rglob("*") if path.suffix in (".TextGrid", ".lab", ".phn", ".wrd", ".syl", ".rttm")]
    assert len(paths) > 100
    assert [path for path in paths if not any(read_labels(path).interval_tiers)] == []
