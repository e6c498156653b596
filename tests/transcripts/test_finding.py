import pytest

from segnet import io
from segnet.errors import SegnetWarning
from segnet.io.transcripts import find_texts
from tests.transcripts.samples import TURNS, by_speaker, srt, textgrid

TEXTS = {"clips/a-001": 'He said, "go', "clips/a-002": "Two cats."}
LISTS = {
    "clips/a.trans.txt": 'a-001 He said, "go\na-002 Two cats.\n',
    "metadata.csv": 'a-001|He said, "go|He said, "go\na-002|2 cats.|Two cats.\n',
    "resaved.csv": '"a-001";"He said, ""go";"He said, ""go"\na-002;2 cats.;Two cats.\n',
    "validated.tsv": 'client_id\tpath\tsentence\tage\nx\ta-001.mp3\tHe said, "go\t\ny\ta-002.mp3\tTwo cats.\tteens\n',
    "nemo.json": '{"audio_filepath": "/data/clips/a-001.wav", "duration": 1.5, "text": "He said, \\"go"}\n'
    '{"audio_filepath": "/data/clips/a-002.wav", "duration": 1, "text": "Two cats."}\n',
    "hub.csv": 'file_name,transcription\nclips/a-001.wav,"He said, ""go"\nclips/a-002.wav,Two cats.\n',
    "metadata.jsonl": '{"file_name": "clips/a-001.wav", "sentence": "He said, \\"go"}\n'
    '{"file_name": "clips/a-002.wav", "sentence": "Two cats."}\n',
    "etc/txt.done.data": '( a-001 "He said, \\"go" )\n( a-002 "Two cats." )\n',
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


@pytest.mark.parametrize("name", LISTS)
def test_one_list_serves_a_corpus(name, tmp_path):
    write(tmp_path, {name: LISTS[name]})
    assert find_texts(tmp_path, list(TEXTS)) == TEXTS
    assert find_texts(tmp_path / name, list(TEXTS)) == TEXTS
    assert find_texts(tmp_path / name, ["a-002"]) == {"a-002": "Two cats."}


def test_a_file_of_its_own_wins_and_texts_without_audio_are_told(tmp_path):
    write(tmp_path, {"metadata.csv": "a1|one\na2|two\na3|three\n", "a1.txt": "own"})
    with pytest.warns(SegnetWarning, match="metadata.csv: no audio for 1 of its texts, such as 'a3'"):
        assert find_texts(tmp_path, ["a1", "a2"]) == {"a1": tmp_path / "a1.txt", "a2": "two"}


def test_a_text_that_starts_with_its_recordings_name_is_no_list(tmp_path):
    write(tmp_path, {"hello.txt": "hello world\nand more"})
    assert find_texts(tmp_path / "hello.txt", ["hello"]) == {"hello": tmp_path / "hello.txt"}


def test_one_stm_file_serves_several_recordings(tmp_path):
    write(tmp_path, {"all.stm": "a 1 x 0.5 1.5 one\nb 1 y 2.0 3.0 two\n"})
    (line,) = io.TranscriptReader().read(find_texts(tmp_path, ["a", "b"])["b"]).lines
    assert (line.start, line.text) == (2, "two")


def test_which_of_several_files_is_the_transcript(tmp_path):
    aligned = textgrid({"words": [(0, 1, "go")], "phones": [(0, 1, "g")]}, 1)
    files = {"a.txt": "plain", "a.srt": srt(), "b.TextGrid": textgrid(by_speaker(TURNS), 70), "b.srt": srt()}
    write(
        tmp_path,
        files
        | {
            "c.TextGrid": aligned,
            "c.srt": srt(),
            "d.en.srt": srt(),
            "config.json": "{}",
            "e.json": "{}",
            "e.tsv": "0.5\t1.5\tgo",
        },
    )
    found = io.find_transcripts(tmp_path, ["a", "b", "c", "d", "e"])
    assert [path.name for path in found.values()] == ["a.txt", "b.TextGrid", "c.srt", "d.en.srt", "e.tsv"]
