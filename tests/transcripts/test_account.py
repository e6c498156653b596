"""Every word of a transcript is aligned or is listed with a reason."""

import io as memory
import json
import random
import re
import warnings
import zipfile

import pytest

import segnet
from segnet import Annotation, Interval, SegnetError, Tier, io
from tests.talk import subtitles, talk
from tests.transcripts.files import write

WORD = re.compile(r"zu[a-z]{4}")


def word_document(paragraphs, comment=""):
    def part(texts):
        body = "".join(f"<w:p><w:r><w:t>{text[:4]}</w:t></w:r><w:r><w:t>{text[4:]}</w:t></w:r></w:p>" for text in texts)
        return f'<w:document xmlns:w="w"><w:body>{body}</w:body></w:document>'

    file = memory.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("word/document.xml", part(paragraphs))
        archive.writestr("word/comments.xml", part([comment]))
    return file.getvalue()


def forms(lines, other):
    """Write timed `lines` in every form. `other()` gives a word that is not speech, for wherever a form has room."""
    words = [(start + n / 4, word) for start, _, text in lines for n, word in enumerate(text.split())]
    names = [other().upper(), other().upper()]

    def rows(pattern):
        return "".join(pattern(*line, n) for n, line in enumerate(lines))

    yield "a.txt", lambda: rows(lambda a, b, text, n: f"{names[n % 2]}: {text} [{other()}]\n")
    yield "a.docx", lambda: word_document([text for *_, text in lines], other())
    yield "a.vtt", lambda: subtitles((a, b, f"<i>{text}</i> *{other()}*") for a, b, text in lines) + f"NOTE {other()}\n"
    yield "a.srt", lambda: rows(lambda a, b, text, n: f"{n + 1}\n00:00:{a:02},000 --> 00:00:{b:02},000\n{text}\n\n")
    yield (
        "a.tsv",
        lambda: "start\tend\ttext\tnote\n" + rows(lambda a, b, t, n: f"{a}\t{b}\t{t}\t{other() if n else ''}\n"),
    )
    yield "a.csv", lambda: f"{other()}\nstart,end,text\n" + rows(lambda a, b, text, n: f"{a},{b},{text}\n")
    yield "a.cha", lambda: "@Begin\n" + rows(lambda a, b, text, n: f"*CHI:\t{text} [: {other()}] .\n%com:\t{other()}\n")
    yield "a.stm", lambda: rows(lambda a, b, text, n: f"a left A {a} {b} <o,f0> {text} {{ @ / {other()} }}\n")
    yield (
        "a.ctm",
        lambda: "".join(f"a left {time:.2f} 0.25 {word} -1.5 lex A\n" for time, word in words) + "a left 90.0 0.1 @\n",
    )
    yield (
        "a.ass",
        lambda: (
            "[Script Info]\n[Events]\nFormat: Start, End, Text\n"
            + rows(lambda a, b, text, n: f"Dialogue: 0:00:{a:02}.00,0:00:{b:02}.00,{{{other()}}}{text}\n")
        ),
    )
    yield (
        "a.ttml",
        lambda: (
            '<tt xmlns="t"><body><div begin="0s">'
            + rows(
                lambda a, b, text, n: (
                    f'<p begin="{a}s" dur="{1000 * (b - a)}ms">{text}<metadata>{other()}</metadata></p>'
                )
            )
            + "</div></body></tt>"
        ),
    )
    yield (
        "a.trs",
        lambda: (
            '<?xml version="1.0"?><!DOCTYPE Trans SYSTEM "trans-14.dtd"><Trans>'
            + rows(
                lambda a, b, t, n: (
                    f'<Turn startTime="{a}" endTime="{b}"><Sync time="{a}"/>{t}<Comment desc="{other()}"/></Turn>'
                )
            )
            + "</Trans>"
        ),
    )
    timed = [
        {"start_time": str(time), "end_time": str(time + 0.25), "alternatives": [{"content": word}]}
        for time, word in words
    ]
    yield (
        "amazon.json",
        lambda: json.dumps(
            {"results": {"items": [*timed, {"type": "punctuation", "alternatives": [{"content": "."}]}]}}
        ),
    )
    yield "speechmatics.json", lambda: json.dumps({"format": "2.9", "results": timed})
    plain = [{"word": word, "start": time, "end": time + 0.25} for time, word in words]
    yield (
        "vosk.json",
        lambda: "\n".join(json.dumps({"result": plain[n : n + 3]}, indent=1) for n in range(0, len(plain), 3)),
    )
    yield "speakers.json", lambda: json.dumps({"Ann": plain[:3], "Ben": plain[3:]})
    pieces = [
        {"text": piece, "start": time, "end": time + 0.25}
        for time, word in words
        for piece in (f" {word[:3]}", word[3:])
    ]
    yield "pieces.json", lambda: json.dumps({"transcription": pieces})
    for name in ("a.TextGrid", "a.eaf"):
        notes = lambda: Tier("notes", [Interval(0, 1, other())])  # noqa: E731
        yield (
            name,
            lambda notes=notes: Annotation((Tier("Tobi", map(Interval, *zip(*lines, strict=True))), notes()), 99),
        )


def random_transcript(seed):
    generator, written = random.Random(seed), []

    def word():
        written.append("zu" + "".join(generator.choices("bdfgklmnpstaeiou", k=4)))
        return written[-1]

    lines = [(3 * n + 1, 3 * n + 3, " ".join(word() for _ in range(generator.randint(3, 7)))) for n in range(5)]
    return lines, word, written


@pytest.mark.parametrize("seed", range(5))
def test_every_word_is_aligned_or_listed(seed, tmp_path):
    lines, other, written = random_transcript(seed)
    speech = WORD.findall(" ".join(text for *_, text in lines))
    for name, make in forms(lines, other):
        del written[len(speech) + 2 :]
        transcript = io.TranscriptReader().read(write(tmp_path / name, make()))
        tokens = [token for line in transcript.lines for token in line.tokens if token.readings]
        assert WORD.findall(" ".join(token.written for token in tokens if not token.may_be_markup)) == speech, name
        listed = " ".join([*(text for _, text in transcript.set_aside), *(token.written for token in tokens)])
        expected = written if name == "a.txt" else written[len(speech) + 2 :]
        assert set(expected) <= set(WORD.findall(listed.lower())), name


def mangled(content, generator):
    content = bytearray(content)
    for _ in range(generator.randint(1, 4)):
        start = generator.randrange(len(content))
        stop = start + generator.choice([0, 1, 1, 3, 20])
        other = generator.randrange(len(content))
        content[start:stop] = generator.choice(
            [b"", b"-", b"9" * 25, b"\n", b"\t", b"[", b'"', b"null", b"<", b"0", b"1e999", content[other : other + 12]]
        )
        content += b" " * (not content)
    return bytes(content)


def read_mangled(seed, folder):
    generator, reader = random.Random(seed), io.TranscriptReader()
    for name, make in forms(*random_transcript(seed)[:2]):
        path = write(folder / name, make())
        path.write_bytes(mangled(path.read_bytes(), generator))
        with warnings.catch_warnings(action="ignore"):
            try:
                reader.read(path)
            except SegnetError as error:
                assert name in str(error)


def test_a_mangled_file_is_read_or_gets_our_error(tmp_path):
    for seed in range(20):
        read_mangled(seed, tmp_path)


def test_the_audio_tells_a_label_from_a_word_and_the_run_says_what_was_set_aside(tmp_path, caplog):
    caplog.set_level("INFO")
    (*_, first), (*_, second) = talk(tmp_path / "talk.wav", range(1, 3))
    said, rest = first.split(" ", 1)
    write(tmp_path / "talk.txt", f"{said}: {rest}\nMaximilian: {second}\n[cough]")
    result = segnet.infer(tmp_path / "talk.wav", tmp_path / "out", transcripts=tmp_path / "talk.txt")
    labels = io.read_labels(result.files["talk"])
    assert labels["words"].labels == [word.text for word in io.TranscriptReader().parse(f"{first} {second}").words]
    assert "speakers" not in labels
    assert "read 1 transcript as prose, and set aside 2 words" in caplog.text
    assert "a label,1,Maximilian:" in (tmp_path / "out/set_aside.csv").read_text()
