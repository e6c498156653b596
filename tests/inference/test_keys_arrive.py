"""The keys of `infer` that only pass on to the lexicon or the method change the result."""

import pytest

import segnet
from segnet import io
from segnet.corpora import DEMO_ROOT

SENTENCE = DEMO_ROOT / "awb/demo_00.flac"


@pytest.fixture
def labels(tmp_path):
    def run(name, tier, **keys):
        segnet.infer(SENTENCE, tmp_path / name, **keys)
        return [each for each in io.read_labels(tmp_path / name / "demo_00.TextGrid")[tier] if each.label]

    return run


def test_stress_adds_digits_to_the_same_phones(labels):
    plain = [each.label for each in labels("plain", "phones", transcripts=SENTENCE.with_suffix(".txt"))]
    marked = [each.label for each in labels("marked", "phones", transcripts=SENTENCE.with_suffix(".txt"), stress=True)]
    assert marked != plain == [label.rstrip("012") for label in marked]


def test_a_profile_names_the_phones(labels, tmp_path):
    (profile := tmp_path / "profile.tsv").write_text("inherit letters\ne\tɜ\n", "utf-8")
    phones = labels("out", "phones", transcripts=SENTENCE.with_suffix(".txt"), spelling=profile)
    assert "ɜ" in {each.label for each in phones}


def test_max_speech_splits_the_sentence(labels):
    assert max(each.end - each.start for each in labels("whole", "speech")) > 1
    assert max(each.end - each.start for each in labels("split", "speech", max_speech=1)) <= 1
