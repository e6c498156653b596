import shutil
import subprocess

import pytest

from segnet.annotation import Annotation, Interval, Point, PointTier, Tier
from segnet.errors import SegnetError, SegnetWarning
from segnet.io import find_tier, read_labels, write_labels

needs_praat = pytest.mark.skipif(not shutil.which("praat"), reason="needs praat")

PHONES = Tier("phones", [Interval(0.1, 0.25, "a"), Interval(0.25, 0.5, "b")])


def awkward(*labels):
    labels = ('say "hi"', '""', "two\nlines", "! not a comment", "xmin = 3", "[1]:", "<exists>", *labels)
    intervals = [
        Interval(index / 7 + 1 / 16000, (index + 1) / 7 + 1 / 16000, text) for index, text in enumerate(labels)
    ]
    points = PointTier("tones", (Point(0.3, "H*"), Point(0.9, 'L"%')))
    return Annotation((Tier('the "words"', intervals), points, PHONES, Tier("phones"), Tier("empty")), 2.123456789)


def short_form(*rows, size=None):
    body = "\n".join(rows)
    return (
        f'File type = "ooTextFile short"\n"TextGrid"\n\n0\n1\n<exists>\n1\n'
        f'"IntervalTier"\n"phones"\n0\n1\n{len(rows) if size is None else size}\n{body}\n'
    )


def read(tmp_path, text, encoding="utf-8", **keys):
    (tmp_path / "a.TextGrid").write_text(text, encoding)
    return read_labels(tmp_path / "a.TextGrid", **keys)


def praat(tmp_path, script):
    (tmp_path / "script.praat").write_text(script)
    command = ["praat", "--run", "--no-pref-files", "--utf8", tmp_path / "script.praat"]
    return subprocess.run(command, check=True, capture_output=True, env={"HOME": str(tmp_path)}).stdout.decode()


@needs_praat
def test_praat_finds_our_times_and_labels(tmp_path):
    annotation = awkward("t͡ʃː", "日本", "𝄞")
    write_labels(annotation, tmp_path / "a.TextGrid")
    listing = praat(
        tmp_path,
        """Read from file: "a.TextGrid"
        count = Get number of intervals: 1
        for index to count
            start = Get start time of interval: 1, index
            stop = Get end time of interval: 1, index
            label$ = Get label of interval: 1, index
            appendInfo: start, tab$, stop, tab$, label$, "|"
        endfor""",
    )
    rows = [row.split("\t") for row in listing.split("|")[:-1]]
    found = [Interval(float(start), float(end), label) for start, end, label in rows]
    assert found == list(annotation.tiers[0].with_pauses(annotation.duration))


@needs_praat
@pytest.mark.filterwarnings("ignore:.*Praat's Latin-1")
@pytest.mark.parametrize("labels", [(), ("mañana", "æ"), ("t͡ʃː", "日本", "𝄞")])
@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "try ASCII, then UTF-16", "try ISO Latin-1, then UTF-16"])
def test_we_read_what_praat_saves(tmp_path, labels, encoding):
    forms = ("text", "short text", "chronological text", "binary")
    write_labels(awkward(*labels), tmp_path / "a.TextGrid")
    saves = "".join(f'Save as {form} file: "{form}.TextGrid"\n' for form in forms)
    praat(tmp_path, f'Text writing preferences: "{encoding}"\nRead from file: "a.TextGrid"\n{saves}')
    for form in forms:
        assert read_labels(tmp_path / f"{form}.TextGrid") == awkward(*labels), form


@pytest.mark.parametrize(
    "rows",
    [
        ('0 0.1 ""', '0.1 0.25 "a"', '0.25 0.5 "b"', '0.5 1 ""'),
        ('0.1 0.25 "a"', '0.25 0.5 "b"'),
        ('-0 1e-1 " "', '1.0E-01 .25 " a "', '+0.25 5e-1 "b" ! a "comment" 3'),
        ('0,1 0,25 "a"', '0,25 0,5 "b"'),
        ('0.1 0.25 "a"', '0.25 0.25 ""', '0.25 0.25 "sp"', '0.25 0.5 "b"'),
        ('0.25 0.5 "b"', '0.1 0.25 "a"'),
        ('0.1 0.2500001 "a"', '0.25 0.5 "b"', '0.5 1.004 ""', '1.004 1 ""'),
        ('intervals[1]:xmin=0.1\txmax=0.25\ttext="a"', 'intervals [7]\nxmin= 0.25 xmax =0.5 text = "b"'),
    ],
)
def test_other_writers_habits(tmp_path, rows):
    assert read(tmp_path, short_form(*rows)) == Annotation((PHONES,), 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (short_form('0.1 0.3 "a"', '0.25 0.5 "b"'), "tier 'phones': intervals overlap from 0.25 s to 0.3 s"),
        (short_form('0 0.3 ""', '0.25 0.5 "b"'), "tier 'phones': intervals overlap from 0.25 s"),
        (short_form('0.5 0.25 "b"'), "tier 'phones': the interval at 0.5 s is reversed"),
        (short_form('0 1 "a"', size=10**12), "ends before its stated sizes"),
        (short_form('0 0.5 "a"', '0.5 1 "b"', size=1), "line 14: more follows"),
        (short_form('0 0.5 "say "hi""', '0.5 1 "b"'), "line 13: expected a number"),
        (short_form('0 nan "a"'), "line 13: expected a number"),
        (short_form('0 1e999 "a"'), "is not a time"),
        (short_form('0 1e12 "a"'), "past the limit of 1000 hours"),
        ('File type = "ooTextFile"\nObject class = "Pitch 1"\n', "not a Praat TextGrid"),
        ("", "not a Praat TextGrid"),
    ],
)
def test_broken_files_say_where(tmp_path, text, message):
    with pytest.raises(SegnetError, match=rf"a\.TextGrid: .*{message}.*; "):
        read(tmp_path, text)


def test_a_code_page_is_never_guessed_in_silence(tmp_path):
    with pytest.warns(SegnetWarning, match="Latin-1"):
        assert read(tmp_path, short_form('0 1 "æ"'), "latin-1")["phones"].labels == ["æ"]
    with pytest.raises(SegnetError, match="encoding="):
        read(tmp_path, short_form('0 1 "привет"'), "cp1251")
    assert read_labels(tmp_path / "a.TextGrid", encoding="cp1251")["phones"].labels == ["привет"]


def test_written_intervals_tile_the_file_without_slivers(tmp_path):
    tier = Tier("phones", [Interval(0, 0.3, "a"), Interval(0.1 + 0.2, 0.5, "b"), Interval(0.5, 0.5, "c")])
    write_labels(Annotation((tier,), 0.5 + 1e-12), tmp_path / "a.TextGrid")
    assert "intervals: size = 2" in (tmp_path / "a.TextGrid").read_text()
    assert read_labels(tmp_path / "a.TextGrid")["phones"].edges == [0, 0.3, 0.5 + 1e-12]


def grid(*names):
    return Annotation(tuple(Tier(name, [Interval(0, 1, str(index))]) for index, name in enumerate(names, 1)), 1)


@pytest.mark.parametrize(
    "name", ["phones", "phone", "Phones", "spk 1 - phones", "A_phon", "phones@B", "MAU", "phones-1"]
)
def test_other_tools_names_for_the_phones(name):
    assert find_tier(grid("words", "microphone", name), "phones").name == name


def test_a_doubt_lists_the_tiers_and_is_settled_by_name_or_number():
    annotation = grid("A - phones", "B - phones", "notes")
    with pytest.raises(SegnetError, match=r"several tiers .* tier=, among 1 'A - phones', 2 'B - phones', 3 'notes'"):
        find_tier(annotation, "phones")
    assert find_tier(annotation, "phones", "b - PHONES").labels == find_tier(annotation, "phones", 2).labels == ["2"]
    with pytest.raises(SegnetError, match="has no tier 'C'"):
        find_tier(annotation, "phones", "C")


def test_a_lone_tier_is_taken_unless_it_is_of_another_kind():
    assert find_tier(grid("Mary"), "phones").name == "Mary"
    with pytest.raises(SegnetError, match="has no tier 'phones'"):
        find_tier(grid("words"), "phones")


def test_of_tiers_with_one_name_the_first_that_is_not_empty_is_taken():
    assert find_tier(Annotation((Tier("phones"), PHONES, *grid("phones").tiers), 1), "phones") == PHONES


def test_praats_silent_stretches_are_not_speech():
    tier = Tier("silences", [Interval(0, 1, "silent"), Interval(1, 2, "sounding")])
    assert find_tier(Annotation((tier, PHONES), 2), "speech").edges == [1, 2]
