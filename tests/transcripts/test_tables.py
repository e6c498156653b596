"""Which cells of a table or of a corpus's list are the speech, and which tables are refused."""

import pytest

from segnet import SegnetError, io
from segnet.io.transcripts.lists import read_list
from tests.transcripts.files import read, write


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.tsv", "start\tend\tnotes\n1.5\t2.5\tcheck this\n3.5\t4.5\ttoo loud", "has no text column"),
        ("a.txt", "".join(f"A\tAnn\t{n}.1\t{n}.9\t\n" for n in range(4)), "text column is empty"),
        ("a.txt", "A\tAnn\t0.5\t2.0\t\nB\tBen\t2.5\t4.0\t\nA\tAnn\t4.5\t6.0\t\n", "text column is empty"),
        ("a.csv", "start,end,text\n1.5,2.5,\n3.5,4.5,", "text column is empty"),
        ("a.csv", "start,end,text,notes\n1,2,so, it is,loud", "the row of 'so' has more cells"),
        ("a.ctm", "a 1 1.0 0.5 so 0.9 lex A and more\na 1 2.0 0.5 it", "line 1 does not have the fields of CTM"),
    ],
)
def test_other_cells_are_not_taken_for_speech(name, content, cause, tmp_path):
    with pytest.raises(SegnetError, match=cause):
        io.TranscriptReader().read(write(tmp_path / name, content))


@pytest.mark.parametrize(
    "content",
    [
        "a1|Narrator|Yes\na2|Narrator|we saw two of them on the hill",
        "a1\xa0Yes\na2\xa0we saw two of them on the hill",
        "a1,Yes\na2,we saw 2 of them on the hill,we saw two of them on the hill",
    ],
)
def test_a_list_gives_each_recording_its_text_alone(content, tmp_path):
    assert read_list(write(tmp_path / "list.csv", content)) == {"a1": "Yes", "a2": "we saw two of them on the hill"}


def test_row_numbers_are_no_times_even_with_a_point(tmp_path):
    path = write(tmp_path / "a.tsv", "1.0\t0.5\t2.0\tso it is\n2.0\t2.25\t4.0\tnot so\n3.0\t61.5\t63.0\tyes")
    assert [line.start for line in io.TranscriptReader().read(path).lines] == [0.5, 2.25, 61.5]


@pytest.mark.parametrize("later", ["5,6,no\n", '5,6,"no, not so"\n', "5,6,no\n" * 30_000, ""], ids=len)
def test_a_quote_that_is_not_closed_is_refused_with_its_line(later, tmp_path):
    with pytest.raises(SegnetError, match=r"line 3, .* not closed"):
        read(tmp_path, "a.csv", f'start,end,text\n1,2,so\n3,4,"it is\n{later}')
    (tmp_path / "list.csv").write_text(f'file_name,age,text\na.wav,2,so\nb.wav,4,"it is\n{later}')
    with pytest.raises(SegnetError, match=r"line 3, .* not closed"):
        read_list(tmp_path / "list.csv")


def test_quotes_that_are_closed_are_read(tmp_path):
    assert read(tmp_path, "a.csv", 'start,end,text\n1,2,"so" it is\n3,4,"not\nso"\n')[0] == "so it is not so"
