import pytest

from segnet import io
from segnet.annotation import Interval, Tier
from segnet.errors import SegnetError
from segnet.evaluation import Counts, boundary_counts
from segnet.phonetics import INVENTORIES, choose_inventory, join_closures, spoken, syllabify

TIMIT = INVENTORIES["timit"]


def tier(labels):
    return Tier("phones", (Interval(index, index + 1, label) for index, label in enumerate(labels.split())))


def spans(intervals):
    return [(interval.start, interval.end, interval.label) for interval in intervals]


@pytest.mark.parametrize(
    ("phones", "rule", "syllables"),
    [
        ("EH1 K S T R AH0", "maximal_onset", "EH1.K S.T.R.AH0"),
        ("S IH1 NG ER0", "maximal_onset", "S.IH1.NG ER0"),
        ("AE1 T L AH0 S", "maximal_onset", "AE1.T L.AH0.S"),
        ("ax s tcl t r ey", "maximal_onset", "ax s.tcl.t.r.ey"),
        ("bcl b ah tcl t en", "persian", "bcl.b.ah tcl.t.en"),
        ("a p r a n t a", "maximal_onset", "a p.r.a.n t.a"),
        ("a p r a n t a", "persian", "a.p r.a.n t.a"),
        ("k a o s sil t a", "maximal_onset", "k.a o.s t.a"),
        ("sil ʃ sil", "maximal_onset", "ʃ"),
        ("", "persian", ""),
    ],
)
def test_rules(phones, rule, syllables):
    assert syllabify(tier(phones), choose_inventory("auto", phones.split()), rule).labels == syllables.split()


def test_a_syllable_stays_inside_its_word():
    words = Tier("words", [Interval(0, 2, "an"), Interval(2, 4, "aim")])
    assert spans(syllabify(tier("ax n ey m"), TIMIT, words=words)) == [(0, 2, "ax.n"), (2, 4, "ey.m")]
    assert syllabify(tier("ax n ey m"), TIMIT).labels == ["ax", "n.ey.m"]


def test_a_misspelt_rule():
    with pytest.raises(SegnetError, match="did you mean 'persian'"):
        syllabify(tier("aa"), TIMIT, "persain")


def test_closures_and_transitions_join_their_phones():
    joined = join_closures(tier("h# q ae kcl tcl t s epi m ay q h#"), TIMIT)
    assert spans(joined) == [(1, 3, "ae"), (3, 4, "k"), (4, 6, "t"), (6, 7, "s"), (7, 9, "m"), (9, 11, "ay")]


def test_a_uvular_q_is_a_phone_of_its_own():
    assert join_closures(tier("q a ʔ a"), INVENTORIES["ipa"]).labels == ["q", "a", "ʔ", "a"]


def test_timit_gives_its_derived_labels(data):
    counts = Counts()
    for key, path in io.find_labels(data / "timit/train", "phones").items():
        phones, words, syllables = (io.read_labels(path.with_suffix(end)).tiers[0] for end in (".phn", ".wrd", ".syl"))
        folded = spoken(io.read_labels(data / "timit_arpabet/train" / f"{key}.TextGrid")["phones"])
        joined = join_closures(phones, TIMIT)
        assert [TIMIT[label].english for label in joined.labels] == folded.labels
        assert joined.edges == pytest.approx(folded.edges, abs=1e-4)
        counts += boundary_counts(syllables, syllabify(phones, TIMIT, words=words), phones[-1].end, 0.001)
    assert counts.f1 > 0.96
