import pytest

from segnet import Annotation, Interval, Point, PointTier, SegnetError, Tier
from segnet.inference.labelling.alignments import Alignment
from segnet.methods.registry import build_method
from tests.sure_network import say, spans


def tier(name, *rows):
    return Tier(name, (Interval(*row) for row in rows))


def refine(tiers, spans, duration=1.0, phones=None):
    """Refine with a method that puts the phones at `spans`."""

    class Mover:
        refines_unknown_speech = False

        def refine(self, curves, duration, phones, inventory):
            assert phones.edges[-1] <= duration
            moved = (Interval(*span, phone.label) for span, phone in zip(spans, phones, strict=True))
            return Annotation((Tier("phones", moved),), duration)

    return Alignment.of(Annotation(tiers, 1.0), phones).refine(Mover(), {}, duration)


PHONES = tier("Phone", (0, 0.2, "sil"), (0.2, 0.4, "AA1"), (0.4, 0.6, "B"), (0.6, 0.7, "sp"), (0.7, 0.9, "IY0"))
WORDS = tier("ort", (0.2, 0.4, "ah"), (0.4, 0.6, "b"), (0.6, 0.7, "<eps>"), (0.7, 0.9, "e"))


def test_other_tiers_follow_and_every_name_and_label_stays():
    result = refine((WORDS, PHONES), [(0.25, 0.42), (0.42, 0.58), (0.72, 0.88)])
    assert result.tiers == (
        tier("ort", (0.25, 0.42, "ah"), (0.42, 0.58, "b"), (0.58, 0.72, "<eps>"), (0.72, 0.88, "e")),
        tier(
            "Phone", (0, 0.25, "sil"), (0.25, 0.42, "AA1"), (0.42, 0.58, "B"), (0.58, 0.72, "sp"), (0.72, 0.88, "IY0")
        ),
    )


def test_a_new_pause_gets_the_tiers_own_label_and_a_closed_one_goes():
    result = refine((WORDS, PHONES), [(0.2, 0.38), (0.43, 0.65), (0.65, 0.9)])
    assert result["ort"] == tier("ort", (0.2, 0.38, "ah"), (0.38, 0.43, "<eps>"), (0.43, 0.65, "b"), (0.65, 0.9, "e"))
    assert result["Phone"].labels == ["sil", "AA1", "sp", "B", "IY0"]


def test_edges_that_lay_on_no_phone_edge_stay_unless_one_passes_them():
    notes, tones = tier("notes", (0.3, 0.5, "cough?")), PointTier("tones", (Point(0.3, "H*"), Point(0.9, "L%")))
    parts = tier("parts", (0.4, 0.45, "closure"), (0.45, 0.6, "release"))
    result = refine((PHONES, notes, parts, tones), [(0.2, 0.48), (0.48, 0.64), (0.7, 0.85)])
    assert result["notes"] == notes
    assert result["parts"].edges == pytest.approx([0.48, 0.52, 0.64])
    assert result.tiers[-1].points == (Point(0.3, "H*"), Point(0.85, "L%"))


def test_another_speakers_tiers_are_left_alone():
    tiers = tuple(tier(name, (0.2, 0.4, "AA")) for name in ("ann - words", "ann - phones", "bob - phones"))
    result = refine(tiers, [(0.25, 0.45)], phones="ann - phones")
    assert [each.edges for each in result.tiers] == [[0.25, 0.45], [0.25, 0.45], [0.2, 0.4]]


def test_a_word_without_phones_is_not_squeezed_out():
    phones = tier("phones", (0.2, 0.4, "AA"), (0.4, 0.6, "spn"), (0.6, 0.9, "IY"))
    words = tier("words", (0.2, 0.4, "ah"), (0.4, 0.6, "zxq"), (0.6, 0.9, "e"))
    assert refine((words, phones), [(0.2, 0.5), (0.5, 0.9)]).tiers == (words, phones)


def test_labels_may_end_a_little_past_the_audio_but_not_far():
    assert refine((PHONES,), [(0.2, 0.4), (0.4, 0.6), (0.7, 0.89)], duration=0.89).duration == 0.89
    with pytest.raises(SegnetError, match=r"runs to 0.90 s but its audio ends at 0.50 s"):
        refine((PHONES,), [], duration=0.5)


@pytest.mark.parametrize("moved", [[(0.2, 0.62), (0.62, 0.7), (0.7, 0.9)], [(0.1, 0.2), (0.2, 0.3), (0.3, 0.38)]])
def test_phones_that_move_past_a_word_without_phones_are_put_back(moved):
    phones = tier("phones", (0.2, 0.3, "AA"), (0.3, 0.4, "B"), (0.4, 0.6, "spn"), (0.6, 0.9, "IY"))
    words = tier("words", (0.2, 0.4, "ab"), (0.4, 0.6, "zxq"), (0.6, 0.9, "e"))
    result = refine((words, phones), moved)
    assert (result["words"].labels, result["phones"].labels) == (words.labels, phones.labels)
    assert result["words"][1].duration >= 0.2 - 1e-9


def test_an_aligner_moves_a_word_without_phones():
    phones = tier("phones", (0.1, 0.12, "l"), (0.12, 0.14, "SPN"), (0.14, 0.5, "g"))
    labels = Annotation((tier("words", (0.1, 0.12, "l"), (0.12, 0.14, "zxq"), (0.14, 0.5, "g")), phones), 0.5)
    result = Alignment.of(labels).refine(build_method("tcn"), *say("_ L Z UW M G _"))
    assert spans(result["words"])[1] == ("zxq", 2, 5)
    assert result["phones"].labels == ["l", "SPN", "g"]
