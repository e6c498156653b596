import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import soundfile

import segnet
from scripts import api_page
from segnet import Annotation, Interval, Tier
from segnet.cli import main
from segnet.corpora import DEMO_ROOT

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def write_sentence(name, suffix):
    """Write a demo sentence as NAME.wav, with its text as subtitles or as an ELAN file. Return the text."""
    samples, rate = soundfile.read(DEMO_ROOT / "awb/demo_00.flac")
    text, duration = (DEMO_ROOT / "awb/demo_00.txt").read_text().strip(), len(samples) / rate
    Path(name).parent.mkdir(exist_ok=True)
    soundfile.write(f"{name}.wav", samples, rate)
    if suffix == ".srt":
        Path(name + suffix).write_text(f"1\n00:00:00,000 --> 00:00:03,000\n<i>{text}</i>\n")
    else:
        segnet.io.write_labels(Annotation((Tier("utterance", [Interval(0, duration, text)]),), duration), name + suffix)
    return text


def correct_one_boundary(path):
    labels = segnet.io.read_labels(path)
    first, second, third, *rest = labels["words"]
    time = second.end - 0.02
    words = Tier("words", [first, replace(second, end=time), replace(third, start=time), *rest])
    checked = Tier("checked", [Interval(0, labels.duration, "x")])
    segnet.io.write_labels(labels.with_tier(words).with_tier(checked), "edited.TextGrid")
    shutil.copy("edited.TextGrid", path)
    return time


def test_the_examples_of_the_python_page_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in blocks("docs/python.md", "python"):
        exec(example, names)
    assert segnet.io.read_labels("talk.TextGrid")["syllables"].labels == names["annotation"]["syllables"].labels
    assert names["refined"]["words"].labels == names["aligned"]["words"].labels
    assert names["peaks"].tolist() == [2] and names["speech"].nonzero()[0].tolist() == [1, 2, 3]
    assert names["states"].tolist() == [[0, 0, 1, 0, 0, 0, 0]] and names["nuclei"].times
    assert names["bands"].edges.grad.any()


def test_the_api_page_is_current():
    assert api_page.PAGE.read_text("utf-8") == api_page.page(), "run python -m scripts.api_page"


def test_the_commands_and_code_of_the_readme_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for voice in ("awb", "slt"):
        shutil.copytree(DEMO_ROOT / voice, Path("corpus", voice))
    write_sentence("talk", ".srt")
    write_sentence("field/story", ".eaf")
    for line in "".join(blocks("README.md", "sh")).splitlines():
        program, *words = shlex.split(line, comments=True)
        if program != "pip":
            assert program == "segnet"
            assert main(words + ["model.steps=5"] * (words[0] == "train")) == 0, line
    names = {}
    for example in blocks("README.md", "python"):
        exec(example, names)
    assert segnet.io.read_labels("out/talk.TextGrid")["words"].labels[:2] == ["the", "baker"]
    assert segnet.io.read_labels("mine/awb/demo_00.TextGrid")["syllables"] and names["annotation"]["syllables"]
    assert all(Path(path).exists() for path in ("scores/report.html", "out/story.eaf", "talk.png", "vad.onnx"))


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = write_sentence("recordings/interview", ".srt")
    write_sentence("recordings/second", ".srt")
    write_sentence("field/story", ".eaf")
    for line in "".join(blocks("docs/tutorial.md", "sh")).splitlines():
        _, *words = shlex.split(line)
        if words[0] == "realign":  # The reader has now moved a boundary in Praat, and checked the file.
            moved = correct_one_boundary("aligned/interview.TextGrid")
        assert main(words + ["model.steps=2"] * (words[0] == "train")) == 0, line
    assert text in Path("subtitles/interview.srt").read_text().replace("\n", " ")
    assert list(segnet.io.read_labels("for_elan/story.eaf"))[:4] == ["utterance", "words", "syllables", "phones"]
    corrected = segnet.io.read_labels("aligned/interview.TextGrid")
    assert corrected["words"][1].end == pytest.approx(moved)
    assert corrected["words"][1].end in corrected["phones"].edges
    true = segnet.io.read_labels(DEMO_ROOT / "awb/demo_00.TextGrid")["words"]
    found = segnet.io.read_labels("final/interview.TextGrid")["words"]
    assert [word.start for word in found] == pytest.approx([word.start for word in true], abs=0.06)
    assert "baker" in Path("vowels.csv").read_text()


def test_the_page_on_your_own_tiers_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for voice, folder in (("awb", "marked"), ("slt", "recordings")):
        shutil.copytree(DEMO_ROOT / voice, folder, ignore=shutil.ignore_patterns("*.TextGrid", "*.txt"))
    segnet.infer("recordings", "aligned", transcripts=DEMO_ROOT / "slt")
    for audio in list(Path("marked").iterdir()):
        labels = segnet.io.read_labels(DEMO_ROOT / "awb" / f"{audio.stem}.TextGrid")
        phones = Tier("phones", [replace(phone, label=phone.label.upper()) for phone in labels["phones"]])
        stops = [phone for phone in phones if phone.label in ("P", "T", "K")]
        marks = Tier("vot", [Interval((stop.start + stop.end) / 2, stop.end, "vot") for stop in stops])
        segnet.io.write_labels(labels.with_tier(phones).with_tier(marks), audio.with_suffix(".TextGrid"))
    for line in "".join(blocks("docs/events.md", "sh")).splitlines():
        _, *words = shlex.split(line)
        assert main(words + ["model.steps=60"] * (words[0] == "train")) == 0, line
    assert ",paper," in Path("vot.csv").read_text()


def test_the_commands_for_users_of_other_tools_have_valid_keys():
    commands = re.findall(r"(?:^|`)segnet ([a-z]+ \S+=[^`\n]+)", (ROOT / "docs/switching.md").read_text("utf-8"), re.M)
    assert commands
    for command in commands:
        assert main([*shlex.split(command), "--config"]) == 0, command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor
