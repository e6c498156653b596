"""The sets whose labels or text need no more than a new file name or a table of symbols."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from scripts.prepare_data import sphinx
from scripts.prepare_data.files import Download, convert, copy, listed, save_text, save_tiers
from segnet import io
from segnet.annotation import Tier
from segnet.errors import SegnetError
from segnet.io.files import warn
from segnet.phonetics import spoken

_JAPANESE = {
    "by": "bʲ", "ch": "tɕ", "cl": "ʔ", "f": "ɸ", "g": "ɡ", "gy": "ɡʲ", "hy": "ç", "I": "i̥", "j": "dʑ", "ky": "kʲ",
    "my": "mʲ", "N": "ɴ", "ny": "ɲ", "py": "pʲ", "r": "ɾ", "ry": "ɾʲ", "sh": "ɕ", "u": "ɯ", "U": "ɯ̥", "y": "j",
}  # fmt: skip


def voxangeles(download: Download, data: Path) -> None:
    for key in listed("voxangeles"):
        convert(download.audio(key.name), data / f"{key}.flac")
        copy(download.file(f"{key.name}.TextGrid"), data / f"{key}.TextGrid")


def voxangeles_mfa(download: Download, data: Path) -> None:
    for key in listed("voxangeles"):
        name = f"{key.name}.TextGrid"
        copy(download.file(name), data / "voxangeles_mfa" / key.parent.relative_to("voxangeles") / name)


def festvox_ru(download: Download, data: Path) -> None:
    for key in listed("festvox_ru"):
        convert(download.audio(key.name), data / key.parent / "wav" / f"{key.name}.flac")
        copy(download.file(f"{key.name}.lab"), data / key.parent / "lab" / f"{key.name}.lab")


def ljspeech(download: Download, data: Path) -> None:
    for key in listed("ljspeech"):
        convert(download.audio(key.name), data / f"{key}.flac", rate=22_050)
        copy(download.file(f"{key.name}.TextGrid"), data / f"{key}.TextGrid")


def ami(download: Download, data: Path) -> None:
    """Some versions of pyannote.audio name the first clip `trñ00`."""
    lines = _lines(path for path in download.files if path.suffix == ".rttm")
    rows = dict.fromkeys(tuple(line.replace("ñ", "n").split()) for line in lines)
    for key in listed("ami"):
        other = download.all("trñ00.wav", "trn\u030300.wav") if key.name == "trn00" else []
        convert(other[0] if other else download.audio(key.name), data / f"{key}.flac")
        if not (turns := [" ".join(row) for row in rows if row[1:2] == (key.name,)]):
            raise SegnetError(f"{download.root}: has no RTTM lines for {key.name}; unpack the whole download")
        save_text("\n".join(turns), data / f"{key}.rttm")


def pjs(download: Download, data: Path) -> None:
    """PJS has label files of its own with the same names. The corrected ones are those in a folder `lab`."""
    for key in listed("pjs"):
        duration = convert(download.audio(f"{key.name}_song"), data / f"{key}.flac")
        labels = spoken(io.read_labels(download.file(f"{key.name}.lab", within="lab"))["phones"])
        phones = (replace(each, label=_JAPANESE.get(each.label, each.label)) for each in labels if each.label != "br")
        save_tiers(data / f"{key}.TextGrid", duration, Tier("phones", phones))


def multicast(download: Download, data: Path) -> None:
    for key in listed("multicast"):
        convert(download.audio(key.name), data / f"{key}.opus")
        copy(download.file(f"{key.name}.eaf"), data / f"{key}.eaf")


def arctic(download: Download, data: Path) -> None:
    for key in listed("arctic"):
        speaker, audio = key.parent.name, data / f"{key}.flac"
        duration = convert(download.audio(key.name, within=f"{speaker}_arctic/wav"), audio)
        prompts = download.file("txt.done.data", within=speaker)
        text = _text_of(key.name, _by_id(line.strip("( )") for line in _lines([prompts])), download)
        words = re.findall(r"[a-z]+(?:'[a-z]+)*", text.lower())
        try:
            save_tiers(data / f"{key}.TextGrid", duration, *sphinx.align_words(audio, words))
        except sphinx.AlignmentError as error:
            warn(f"left without labels: {error}")


def librispeech(download: Download, data: Path) -> None:
    texts = _by_id(_lines(path for path in download.files if path.name.endswith(".trans.txt")))
    _with_text("librispeech", texts, download, data)


def speechocean(download: Download, data: Path) -> None:
    _with_text("speechocean", _by_id(_lines(download.all("text"))), download, data)


def common_voice(download: Download, data: Path) -> None:
    rows = (line.split("\t") for line in _lines(download.all("validated.tsv")))
    texts = {Path(row[1]).stem: row[2] for row in rows if len(row) > 2}
    for key in listed("common_voice"):
        name = f"common_voice_{key.parent.name}_{key.name}"
        convert(download.audio(name), data / f"{key}.opus")
        save_text(_text_of(name, texts, download), data / f"{key}.txt")


def _with_text(name: str, texts: dict[str, str], download: Download, data: Path) -> None:
    for key in listed(name):
        convert(download.audio(key.name), data / f"{key}.opus")
        save_text(_text_of(key.name, texts, download), data / f"{key}.txt")


def _lines(paths: Iterable[Path]) -> list[str]:
    return [line for path in paths for line in io.read_text(path).split("\n") if line.strip()]


def _by_id(lines: Iterable[str]) -> dict[str, str]:
    return {name: "".join(text) for name, *text in (line.split(maxsplit=1) for line in lines)}


def _text_of(name: str, texts: dict[str, str], download: Download) -> str:
    if name not in texts:
        raise SegnetError(f"{download.root}: has no text for {name}; unpack the whole download")
    return texts[name].strip()
