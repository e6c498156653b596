import unicodedata

import pytest

from segnet.errors import SegnetError
from segnet.io import read_text

TEXT = "naïve ʃə́\tпривет\n\n日本 語\n"


def read(tmp_path, content, *arguments, **keys):
    (tmp_path / "a.txt").write_bytes(content)
    return read_text(tmp_path / "a.txt", *arguments, **keys)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_every_unicode_form_gives_the_same_text(tmp_path, encoding, line_end, form):
    assert read(tmp_path, unicodedata.normalize(form, TEXT).replace("\n", line_end).encode(encoding)) == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("привет мир", "cp1251"),
        ("и в", "cp1251"),
        ("привет", "koi8-r"),
        ("řeka", "cp1250"),
        ("mañana", "cp1252"),
        ("café", "mac-roman"),
        ("don’t", "mac-roman"),
        ("für", "cp437"),
        ("καλημέρα", "cp1253"),
        ("你好", "gbk"),
        ("こんにちは", "shift-jis"),
    ],
)
def test_an_ambiguous_code_page_must_be_named(tmp_path, text, encoding):
    with pytest.raises(SegnetError, match=r"a\.txt: line 2 is not UTF-8.*encoding="):
        read(tmp_path, f"\n{text}".encode(encoding))
    assert read(tmp_path, text.encode(encoding), encoding) == text


@pytest.mark.parametrize("text", ["café für", "don’t “stop” – now"])
def test_text_that_the_latin_code_pages_agree_on_is_read(tmp_path, text):
    assert read(tmp_path, text.encode("cp1252")) == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_unicode_files_may_lie_among_those_of_a_named_code_page(tmp_path, encoding):
    assert read(tmp_path, TEXT.encode(encoding), "cp1251") == TEXT


def test_faults_are_named(tmp_path):
    with pytest.raises(SegnetError, match="encoding=latin-99 is not known"):
        read(tmp_path, b"caf\xe9", "latin-99")
    with pytest.raises(SegnetError, match="not valid utf-8"):
        read(tmp_path, b"caf\xe9", "utf-8")
    with pytest.raises(SegnetError, match="not a text file"):
        read(tmp_path, b"RIFF\0\0\0\0WAVE")
    with pytest.raises(SegnetError, match="larger than the limit of 1 MB"):
        read(tmp_path, b"a" * (2**20 + 1), limit=2**20)


def test_one_stray_zero_does_not_make_a_short_file_utf16(tmp_path):
    (tmp_path / "a.txt").write_bytes(b"the\0 cat")
    with pytest.raises(SegnetError, match="not a text file"):
        read_text(tmp_path / "a.txt")
