import numpy as np
import soundfile

from segnet.cli import main


def record(path, seconds=1.0, rate=16000, level=0.1):
    soundfile.write(path, np.full(round(seconds * rate), level), rate, subtype="FLOAT")


def validate(capsys, layout, root, *keys):
    status = main(["validate", f"corpus={layout}", f"corpus.root={root}", *keys])
    return status, *capsys.readouterr()


def test_the_demo_corpus_is_sound(capsys):
    assert main(["validate", "corpus=demo"]) == 0
    assert "inventory      arpabet" in capsys.readouterr().out


def test_every_fault_is_listed_in_one_run(tmp_path, capsys):
    for name, rate in {"good": 16000, "odd": 8000, "broken": 16000, "unlabelled": 16000}.items():
        record(tmp_path / f"{name}.wav", rate=rate)
    labels = {"good": "0.5 1 aa", "odd": "0.5 1 QQ", "broken": "0.5 1 aa\n0.2 1 b", "orphan": "0.5 1 aa"}
    for name, lines in labels.items():
        (tmp_path / f"{name}.lab").write_text(f"#\n{lines}\n")
    status, facts, errors = validate(capsys, "festival", tmp_path, "inventory=arpabet")
    assert status != 0
    assert "16000 Hz (1 file), 8000 Hz (1 file)" in facts
    for cause in ("unlabelled.wav: no", "orphan.lab: no audio", "at 0.5 s is reversed", "'QQ' (1)", "found 4 problems"):
        assert errors.count(cause) == 1


def test_unknown_words_are_listed_and_a_transcript_must_fit_its_audio(tmp_path, capsys):
    record(tmp_path / "a.wav")
    (tmp_path / "a.txt").write_text("the zorblax")
    status, facts, _ = validate(capsys, "transcribed", tmp_path)
    assert status == 0
    assert "zorblax (1 file)" in facts
    (tmp_path / "a.txt").write_text("the cat " * 20)
    status, _, errors = validate(capsys, "transcribed", tmp_path)
    assert status != 0
    assert "100 phones cannot be said in 1.00 s" in errors


def test_decoding_finds_what_headers_do_not_show(tmp_path, capsys):
    for name, level in {"nan": np.nan, "silent": 0.0, "cut": 0.1}.items():
        record(tmp_path / f"{name}.wav", level=level)
        (tmp_path / f"{name}.rttm").touch()
    (tmp_path / "cut.wav").write_bytes((tmp_path / "cut.wav").read_bytes()[:9000])
    assert validate(capsys, "rttm", tmp_path)[0] == 0
    status, _, errors = validate(capsys, "rttm", tmp_path, "decode=true")
    assert status != 0
    for cause in ("nan.wav: has NaN", "silent.wav: every sample is zero", "cut.wav: truncated"):
        assert cause in errors
