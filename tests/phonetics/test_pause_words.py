"""`pau` and `sil` are words in some languages, and pauses in what some aligners write."""

import pytest

from segnet.annotation import Annotation, Interval, Tier
from segnet.corpora.assembly import fitted
from segnet.evaluation.comparison import TierScore
from segnet.evaluation.timing import speech_statistics
from segnet.inference.labelling.alignments import Alignment
from segnet.io import find_tier, read_labels, write_labels
from segnet.phonetics import spoken


def tier(name, labels):
    """Give each label one second. A dash is a gap."""
    return Tier(name, (Interval(at, at + 1, label) for at, label in enumerate(labels.split()) if label != "-"))


@pytest.mark.parametrize(
    ("name", "labels", "expected"),
    [
        ("words", "- o pau caiu", "o pau caiu"),
        ("ann - words", "Sil - onu sp ve", "Sil onu ve"),
        ("syllables", "- bra sil", "bra sil"),
        ("text", "- pau hana", "pau hana"),
        ("words", "<eps> onu sil <eps>", "onu sil"),
        ("words", "sil she sp had sil", "she had"),
        ("words", "sil she - had sil", "she had"),
        ("words", "she pau had", "she had"),
        ("words", "- she sp had <sil> [noise] spn", "she had"),
        ("phones", "- sil a pau b", "a b"),
        ("labels", "- sil a pau b", "a b"),
    ],
)
def test_without_phones_the_rest_of_the_tier_decides(name, labels, expected):
    said = spoken(tier(name, labels))
    assert said.labels == expected.split()
    assert spoken(said) == said


def test_the_phones_of_the_same_speaker_decide():
    words = tier("bo - words", "sil onu sil sp pau sil")
    tiers = (tier("ann - phones", "a a - a - a"), words, tier("bo - phones", "sil o s sp p -"))
    assert spoken(words, Annotation(tiers, 6)) == tier("bo - words", "- onu sil - pau")


def test_a_corpus_keeps_such_words():
    tiers = {"words": tier("labels", "sil pau sil"), "phones": tier("MAU", "sil p sil")}
    assert fitted(tiers, 3)["words"] == tier("words", "- pau")


# No gap shows that these are words. Only the phones do.
TIGHT = Annotation((tier("words", "sil o pau caiu sil"), tier("phones", "s o p k s")), 5)


def test_such_words_are_counted_scored_and_cut(tmp_path):
    assert speech_statistics(TIGHT, 0.2, None)["words"] == 5
    score = TierScore("words", {"a": TIGHT}, {"a": TIGHT}, 0.02, None)
    assert (len(score.files["a"].reference), score.by_tolerance[0.02].hits) == (5, 4)
    write_labels(TIGHT, tmp_path / "a.TextGrid")
    taken_alone = find_tier(read_labels(tmp_path / "a.TextGrid"), "words")
    assert spoken(taken_alone.crop(2, 3)).labels == ["pau"]


def test_the_pause_after_such_a_word_is_written(tmp_path):
    write_labels(Annotation(TIGHT.tiers, 6), tmp_path / "a.lab", "festival", tier="words")
    assert (tmp_path / "a.lab").read_text().splitlines()[-2:] == ["5 125 sil", "6 125 pau"]


def test_refining_does_not_label_new_pauses_with_such_a_word():
    class OpensAPause:
        refines_unknown_speech = False

        def refine(self, curves, duration, phones, inventory):
            return Annotation((Tier("phones", (Interval(0, 0.5, "s"), *phones[1:])),), duration)

    refined = Alignment.of(TIGHT).refine(OpensAPause(), None, 5)
    assert refined["words"].labels == TIGHT["words"].labels
    assert refined["words"][0].end == 0.5
