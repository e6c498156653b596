import json

import numpy as np
import pytest
import soundfile

from segnet import corpora
from segnet.annotation import Annotation, Interval, Tier
from segnet.errors import SegnetError, SegnetWarning
from segnet.io import write_labels

pytestmark = pytest.mark.filterwarnings("error::segnet.errors.SegnetWarning")

PHN = "0 4000 h#\n4000 8000 sh\n8000 12000 iy\n12000 16000 h#\n"


def put(root, name, text=None):
    """Write a text, or else a second of audio."""
    path = root / name
    path.parent.mkdir(parents=True, exist_ok=True)
    if text is None:
        soundfile.write(path, np.zeros(16000), 16000, format="NIST" if name.endswith(".WAV") else "WAV")
    else:
        path.write_text(text)
    return path


def put_grid(root, key, end=0.75, **tiers):
    put(root, f"{key}.wav")
    built = [Tier(name, [Interval(0, 0.25, "sil"), Interval(0.25, end, label)]) for name, label in tiers.items()]
    write_labels(Annotation(tuple(built), 1), root / f"{key}.TextGrid")


def keys(corpus):
    return [utterance.recording.key for utterance in corpus.utterances]


def speakers(corpus):
    return [utterance.speaker for utterance in corpus.utterances]


def test_the_full_timit_tree_is_read_without_its_test_part(tmp_path):
    for folder in ("TIMIT/TRAIN/DR1/FCJF0", "TIMIT/TEST/DR1/FAKS0"):
        put(tmp_path, f"{folder}/SA1.WAV")
        put(tmp_path, f"{folder}/SA1.WAV.wav")
        put(tmp_path, f"{folder}/SA1.PHN", PHN)
        put(tmp_path, f"{folder}/SA1.WRD", "4000 12000 she\n")
    (utterance,) = corpora.timit(tmp_path).utterances
    assert utterance.speaker == "TIMIT/TRAIN/DR1/FCJF0"
    phones = Tier("phones", [Interval(0.25, 0.5, "sh"), Interval(0.5, 0.75, "iy")])
    assert utterance.annotation == Annotation((Tier("words", [Interval(0.25, 0.75, "she")]), phones), 1)
    assert keys(corpora.timit(tmp_path / "TIMIT/TEST")) == ["DR1/FAKS0/SA1"]


def test_textgrids_get_standard_tiers_inside_the_audio(tmp_path):
    put_grid(tmp_path, "ann/a", end=1.01, **{"ann - Phones": "ʃ", "Word": "sh", "notes": "x"})
    corpus = corpora.textgrid(tmp_path)
    tiers = (Tier("words", [Interval(0.25, 1, "sh")]), Tier("phones", [Interval(0.25, 1, "ʃ")]))
    assert corpus.utterances[0].annotation == Annotation(tiers, 1)
    assert (speakers(corpus), corpus.inventory.name) == (["ann"], "ipa")


def test_what_cannot_be_used_is_listed_and_the_rest_goes_on(tmp_path):
    for key in ("good", "lonely", "noisy"):
        put_grid(tmp_path, key, phones="a")
    put_grid(tmp_path, "long", end=5, phones="a")
    put_grid(tmp_path, "two", **{"A - phones": "a", "B - phones": "i"})
    (tmp_path / "lonely.wav").rename(tmp_path / "unlabelled.wav")
    put(tmp_path, "noisy.wav", "")
    with pytest.warns(SegnetWarning) as warned:
        corpus = corpora.textgrid(tmp_path)
    assert keys(corpus) == ["good"]
    causes = [
        "unlabelled.wav: no TextGrid",
        "lonely.TextGrid: no audio",
        "run to 5 s",
        "noisy.wav: the file is",
        "tier=",
    ]
    for cause, problem, warning in zip(causes, corpus.problems, warned, strict=True):
        assert cause in problem
        assert problem in str(warning.message)


def test_tier_settles_a_doubt_and_labels_may_lie_apart(tmp_path):
    put_grid(tmp_path / "grids", "a", **{"A - phones": "a", "B - phones": "i", "A - words": "x", "B - words": "y"})
    put(tmp_path, "sound/a.wav")
    (utterance,) = corpora.textgrid(tmp_path / "sound", labels=tmp_path / "grids", tier="B - phones").utterances
    assert [tier.labels for tier in utterance.annotation.tiers] == [["i"]]


def test_a_tier_that_was_never_filled_in_is_not_taken_for_silence(tmp_path):
    for key, words in {"begun": [Interval(0, 1, "she")], "blank": []}.items():
        put(tmp_path, f"{key}.wav")
        write_labels(Annotation((Tier("words", words), Tier("phones")), 1), tmp_path / f"{key}.TextGrid")
    with pytest.warns(SegnetWarning, match=r"blank\.TextGrid: has no labels yet"):
        (utterance,) = corpora.textgrid(tmp_path).utterances
    assert list(utterance.annotation) == ["words"]


def test_unknown_phones_are_counted(tmp_path):
    for key in "ab":
        put_grid(tmp_path, key, phones="QQ")
    with pytest.raises(SegnetError, match=r"lacks the phones 'QQ' \(2\).*inventory="):
        corpora.textgrid(tmp_path, inventory="arpabet")


def test_festival_pairs_wav_with_lab(tmp_path):
    put(tmp_path, "voice/wav/a.wav")
    put(tmp_path, "voice/lab/a.lab", "#\n0.25 125 pau\n0.5 125 sch\n0.75 125 ii\n")
    corpus = corpora.festival(tmp_path)
    assert corpus.utterances[0].annotation["phones"].edges == [0.25, 0.5, 0.75]
    assert (speakers(corpus), corpus.inventory.name) == (["voice"], "russian")


def test_rttm_gives_speech_alone(tmp_path):
    put(tmp_path, "audio/a.wav")
    put(tmp_path, "audio/b.wav")
    put(tmp_path, "all.rttm", "SPEAKER a 1 0.1 0.4 - - x\nSPEAKER a 1 0.3 0.4 - - y\nSPEAKER b 1 0.5 9 - - x\n")
    annotations = [utterance.annotation for utterance in corpora.rttm(tmp_path).utterances]
    assert [(list(labels), labels["speech"].edges) for labels in annotations] == [
        (["speech"], [0.1, 0.7]),
        (["speech"], [0.5, 1]),
    ]


def test_transcripts_with_speakers_by_pattern(tmp_path):
    for key in ("ann_1", "bob_1"):
        put(tmp_path, f"{key}.wav")
        put(tmp_path, f"{key}.txt", "She!")
    put(tmp_path, "bob_1.phones", "S IY")
    corpus = corpora.transcribed(tmp_path, speaker=r"(\w+)_\d")
    assert [utterance.transcript.phones for utterance in corpus.utterances] == [["SH", "IY"], ["S", "IY"]]
    assert speakers(corpus) == ["ann", "bob"]


def test_transcripts_share_the_inventory_of_the_whole_corpus(tmp_path):
    for key, phones in {"a": "d a", "b": "sch ii"}.items():
        put(tmp_path, f"{key}.wav")
        put(tmp_path, f"{key}.phones", phones)
    assert {each.transcript.inventory.name for each in corpora.transcribed(tmp_path).utterances} == {"russian"}


def test_kaldi_gives_text_or_timed_phones(tmp_path):
    put(tmp_path, "talk.wav")
    tables = {"wav.scp": "talk talk.wav", "segments": "u talk 0.5 1", "utt2spk": "u ann", "text": "u SHE"}
    for name, text in tables.items():
        put(tmp_path, f"data/{name}", text)
    (utterance,) = corpora.kaldi(tmp_path / "data").utterances
    assert (utterance.speaker, utterance.recording.start, utterance.transcript.phones) == ("ann", 0.5, ["SH", "IY"])
    labels = put(tmp_path, "phones.ctm", "u 1 0 0.1 SIL\nu 1 0.1 0.2 SH_B\nu 1 0.3 0.2 IY1_E\n")
    (utterance,) = corpora.kaldi(tmp_path / "data", labels=labels).utterances
    assert utterance.annotation["phones"].edges == [0.1, 0.3, 0.5]


def test_lhotse_gives_alignments_or_text(tmp_path):
    audio = {"id": "talk", "sources": [{"type": "file", "channels": [0], "source": str(put(tmp_path, "talk.wav"))}]}
    spoken = {"id": "u1", "recording_id": "talk", "start": 0.5, "duration": 0.5, "text": "she", "speaker": "ann"}
    aligned = spoken | {"id": "u2", "alignment": {"phone": [["SH", 0.625, 0.125, None], ["IY", 0.75, 0.25, None]]}}
    put(tmp_path, "set/recordings.jsonl", json.dumps(audio))
    put(tmp_path, "set/supervisions.jsonl", f"{json.dumps(spoken)}\n{json.dumps(aligned)}\n")
    first, second = corpora.lhotse(tmp_path / "set").utterances
    assert first.transcript.phones == ["SH", "IY"]
    assert second.annotation["phones"].edges == [0.125, 0.25, 0.5]


def test_validation_is_held_out_by_speaker():
    corpus = corpora.demo()
    train, validation = corpora.split_by_speaker(corpus, seed=1)
    assert len(set(speakers(validation))) == 1
    assert not set(speakers(train)) & set(speakers(validation))
    assert sorted(keys(train) + keys(validation)) == keys(corpus)
    assert corpora.split_by_speaker(corpus, seed=1) == (train, validation)


def test_one_speaker_is_split_by_utterance(tmp_path):
    for key in "abcde":
        put_grid(tmp_path, key, phones="a")
    with pytest.warns(SegnetWarning, match="one speaker"):
        train, validation = corpora.split_by_speaker(corpora.textgrid(tmp_path))
    assert (len(train.utterances), len(validation.utterances)) == (4, 1)


@pytest.mark.parametrize(
    ("layout", "folder", "inventory"),
    [("timit", "timit", "timit"), ("textgrid", "voxangeles/test", "ipa"), ("festival", "festvox_ru/test", "russian")],
)
def test_real_corpora_load_whole(data, layout, folder, inventory):
    corpus = getattr(corpora, layout)(data / folder)
    assert corpus.inventory.name == inventory
    assert all(utterance.annotation["phones"] for utterance in corpus.utterances)
