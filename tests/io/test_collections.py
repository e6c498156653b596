"""Files that hold many recordings, and the ids in them."""

import pytest

from segnet.annotation import Annotation, Interval, Tier
from segnet.errors import SegnetError
from segnet.io import find_labels, read_labels, write_labels
from segnet.io.collections import recordings_in
from segnet.io.formats.uem import read_uem


def saved(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def spans(tier):
    return [(interval.start, interval.end) for interval in tier]


def master(path, *entries):
    return saved(path, "#!MLF!#\n" + "".join(f'"{name}"\n0 5000000 {label}\n.\n' for name, label in entries))


@pytest.mark.parametrize("name", ["talk", "my talk", "talk 2", "12 3 4", "talk 2020 01 05 final"])
@pytest.mark.parametrize(
    ("rest", "speaker"),
    [
        ("<NA> <NA> ann <NA> <NA>", "ann"),
        ("<NA> <NA> Ann Lee <NA> <NA>", "Ann Lee"),
        ("<NA> <NA> Speaker 2 <NA> <NA>", "Speaker 2"),
        ("<NA> <NA> Speaker 2 0.9 <NA>", "Speaker 2"),
        ("<NA> <NA> 3 0.9 <NA>", "3"),
        ("<NA> <NA> ann 0.9", "ann"),
        ("<NA> <NA> <NA> <NA> <NA>", "speech"),
    ],
)
def test_rttm_ids_and_speakers_may_have_spaces(tmp_path, name, rest, speaker):
    path = saved(tmp_path / "all.rttm", f"SPEAKER {name} 1 3.2 2.15 {rest}\n")
    assert recordings_in(path) == [name]
    assert spans(read_labels(path)[speaker]) == [(3.2, 5.35)]


def test_rttm_times_are_found_without_the_empty_columns_or_refused(tmp_path):
    for line in ("my talk 1 3.2 2.15", "talk 1 3.2 2.15 NA NA 3 0.9 <NA>", "talk 1 3.2 2.15 - - 3 1 0"):
        assert spans(read_labels(saved(tmp_path / "a.rttm", f"SPEAKER {line}"))["speech"]) == [(3.2, 5.35)]
    with pytest.raises(SegnetError, match=r"a\.rttm: line 1: .*which numbers are the times"):
        read_labels(saved(tmp_path / "a.rttm", "SPEAKER talk 2020 01 05 final 1 3.2 2.15"))


@pytest.mark.parametrize("name", ["talk", "my talk", "talk 2"])
@pytest.mark.parametrize("rest", ["word", "word 0.9", "1984", "7 0.9"])
def test_ctm_ids_may_have_spaces(tmp_path, name, rest):
    path = saved(tmp_path / "all.ctm", f"{name} 1 3.2 2.15 {rest}\n")
    (tier,) = read_labels(path / name).tiers
    assert (spans(tier), tier.labels) == ([(3.2, 5.35)], rest.split()[:1])


@pytest.mark.parametrize(("suffix", "columns"), [(".rttm", 10), (".ctm", 5)])
def test_written_ids_keep_the_columns_and_still_find_their_audio(tmp_path, suffix, columns):
    names, lines = ["my talk", "talk 2"], []
    for start, name in enumerate(names):
        write_labels(Annotation((Tier("speech", [Interval(start, 3, "speech")]),), 3), tmp_path / f"{name}{suffix}")
        lines.append((tmp_path / f"{name}{suffix}").read_text())
    assert [len(line.split()) for line in lines] == [columns, columns]
    joined = saved(tmp_path / "joined" / f"all{suffix}", "".join(lines))
    found = find_labels(joined, "speech", names)
    assert [spans(read_labels(found[name]).tiers[0]) for name in names] == [[(0, 3)], [(1, 3)]]
    assert read_labels(joined / "talk 2") == read_labels(found["talk 2"])


@pytest.mark.parametrize("root", ["*/", "/data/timit/", "../", "C:\\data\\"])
def test_master_label_entries_with_one_stem_stay_apart(tmp_path, root):
    entries = {"a/sa1": "x", "b/sa1": "y", "b/si9": "z"}
    path = master(tmp_path / "all.mlf", *((f"{root}{key}.lab", label) for key, label in entries.items()))
    found = find_labels(tmp_path, "phones", [f"train/{key}" for key in entries])
    assert {key: read_labels(file)["phones"].labels for key, file in found.items()} == {
        f"train/{key}": [label] for key, label in entries.items()
    }
    assert read_labels(path / "si9")["phones"].labels == ["z"]
    with pytest.raises(SegnetError, match=r"as in .*all\.mlf.a.sa1"):
        read_labels(path / "sa1")


def test_a_master_label_entry_that_is_repeated_is_refused_alone(tmp_path):
    path = master(tmp_path / "all.mlf", ("*/a.lab", "x"), ("*/a.lab", "y"), ("*/b.lab", "z\n///\n0 4000000 other"))
    assert read_labels(path / "b")["phones"].labels == ["z"]
    with pytest.raises(SegnetError, match=r"all\.mlf.a: is listed more than once"):
        read_labels(path / "a")


def test_uem_gives_the_parts_to_score(tmp_path):
    path = saved(tmp_path / "all.uem", ";; parts\nmy talk 1 5 9\nb NA 0.000 30.000\nmy talk 2 1.5 6\nmy talk 1 12 13\n")
    for source in (path, tmp_path):
        found = read_uem(source, ["dev/my talk", "dev/b", "dev/c"])
        assert {key: spans(tier) for key, tier in found.items()} == {
            "dev/my talk": [(1.5, 9), (12, 13)],
            "dev/b": [(0, 30)],
        }


@pytest.mark.parametrize(
    ("text", "message"), [("a 1 5 2", "line 1: .*ends at 2"), ("a 0 5", "too few"), ("a 1 x 2", "'x'"), ("", "nothing")]
)
def test_a_bad_uem_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(SegnetError, match=rf"a\.uem: .*{message}"):
        read_uem(saved(tmp_path / "a.uem", text))
