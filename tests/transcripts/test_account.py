"""Every word of a transcript is aligned or is listed with a reason, and what is speech is not taken for markup."""

import io as memory
import json
import random
import re
import warnings
import zipfile

import pytest

import segnet
from segnet import Annotation, Interval, SegnetError, SegnetWarning, Tier, io
from segnet.io.dictionaries import read_entries
from segnet.io.transcripts.lists import read_list
from segnet.text.japanese import read_kana
from segnet.text.spelling import Profile, split_ipa
from tests.talk import subtitles, talk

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


def write(path, content):
    if isinstance(content, Annotation):
        io.write_labels(content, path)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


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


@pytest.mark.parametrize(
    ("content", "phones"),
    [
        ("cat\t/kæt/, /ˈkat/\nchin\t/tʃɪn/", [("k", "æ", "t"), ("k", "a", "t")]),
        ("cat\t/kəˈtoʊ/\nchin\t/tʃɪn/", [("k", "ə", "t", "oʊ")]),
        ("cat\tzh ir\nyu\ty v", [("zh", "ir")]),
        ("cat\tkæt\ndog\tdɒɡ", [("k", "æ", "t")]),
        ("cat\tk { t\nship\tS I p", [("k", "{", "t")]),
        ("cat\tzh ang SP\nSP\tSP\nAP\tAP\nyu\ty v", [("zh", "ang")]),
        ("cat\tK AE T\nnew\tyork\tN UW Y AO R K\ndog\tD AO G", [("K", "AE", "T")]),
    ],
)
def test_dictionaries_as_people_have_them(content, phones, tmp_path):
    entries, _ = read_entries(write(tmp_path / "a.dict", content))
    assert entries["cat"] == phones and len(entries) == content.count("\n") + 1 - 2 * ("AP" in content)


def test_a_run_of_marks_does_not_grow_one_phone_without_end():
    """Each mark is tried on the phone so far, so an unbounded phone would take quadratic time."""
    [[first, second]] = split_ipa("a" + "'" * 3000 + "t").pronunciations
    assert len(first) <= 16 and second == "t"


def phones(text, **keys):
    return " | ".join(" ".join(word.pronunciations[0]) for word in io.TranscriptReader(**keys).parse(text).words)


def test_the_users_own_sounds_are_kept(tmp_path):
    assert (
        phones("tana: keli", dictionary=write(tmp_path / "a.dict", "tana:\tt a n aː\nkeli\tk e l i"))
        == "t a n aː | k e l i"
    )
    assert phones("zog cat", dictionary=write(tmp_path / "b.dict", "zog Z AA1 G")) == "Z AA G | K AE T"
    assert phones("mā", spelling=write(tmp_path / "a.tsv", "Grapheme\tIPA\nm\tm\nā\ta ⁵⁵")) == "m a"
    assert phones("S- so") == "S | S OW"


@pytest.mark.parametrize("word", ["cȟa", "chá", "áchȟ", "cach"])
def test_a_profile_cuts_words_as_the_segments_library_does(word):
    segments = pytest.importorskip("segments")
    graphemes = {"c": "ts", "ch": "x", "ȟ": "χ", "a": "a", "á": "aː"}
    theirs = segments.Tokenizer(segments.Profile(*({"Grapheme": a, "IPA": b} for a, b in graphemes.items())))
    ours = Profile({letters: (sound,) for letters, sound in graphemes.items()})
    assert " ".join(ours(word).pronunciations[0]) == theirs(word, column="IPA")


@pytest.mark.parametrize(
    ("language", "text", "words"),
    [
        ("nb", "21", "tjueén"),
        ("fr-BE", "70", "septante"),
        ("fr-CH", "90", "nonante"),
        ("pt-PT", "16", "dezasseis"),
        ("hi", "1,00,000", "एक लाख"),
        ("en", "1,00,000", "one hundred thousand"),
        ("zh", "你好#2，我#4。", "你 好 我"),
        ("zh", "我们 是 学生", "我们 是 学生"),
        ("ja", "学校(がっこう)へ行(い)きます", "学校 へ 行き ます"),
    ],
)
def test_words_in_other_languages(language, text, words):
    pytest.importorskip("epitran")
    assert " ".join(word.text for word in io.TranscriptReader(language=language).parse(text).words) == words


@pytest.mark.parametrize(
    ("text", "kana"),
    [
        ("13", "じゅーさん"),
        ("109", "ひゃくきゅー"),
        ("3800", "さん ぜん はっぴゃく"),
        ("1100", "せん ひゃく"),
        ("1.5", "いち てん ご"),
        ("0.5", "ぜろ てん ご"),
        ("2人", "ふたり"),
        ("十二人", "じゅーににん"),
        ("三日間", "みっかかん"),
        ("20日", "はつか"),
        ("4時", "よじ"),
        ("九時", "くじ"),
        ("3つ", "みっつ"),
    ],
)
def test_japanese_numbers_and_counters(text, kana):
    pytest.importorskip("janome")
    expected = [phone for word in kana.split() for phone in read_kana(word).pronunciations[0]]
    assert phones(text, language="ja").replace("| ", "").split() == expected


def test_sounds_in_other_languages():
    pytest.importorskip("epitran")
    assert phones("三百、八千、一本", language="ja") == "s a ɴ | b j a k ɯ | h a sː e ɴ | i pː o ɴ"
    assert phones("1本で3分間", language="ja") == "i pː o ɴ | d e | s a ɴ | p ɯ ŋ k a ɴ"
    assert all(phones(word, language="tg").startswith("j ") for word in ("як", "ёд", "юз"))
    assert phones("щӀы", language="kbd") == "ɕʼ ə" and phones("мацӀ", language="av").endswith("sʼ")
    for language, word in (("km", "ភាសា"), ("shn", "ၵႂၢမ်းတႆး"), ("kok", "अल्टाय")):
        with pytest.raises(SegnetError, match="no spelling rules"):
            phones(word, language=language)
    with pytest.warns(SegnetWarning, match="Latin letters"):
        phones("salam chetori", language="fa")
    with pytest.warns(SegnetWarning, match="looks like pinyin"):
        phones("ni hao wo shi xue sheng")
    with warnings.catch_warnings(action="error"):
        phones("she made me a cake")
