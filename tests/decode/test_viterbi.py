from itertools import combinations, pairwise, product

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from segnet.annotation import Interval, Tier
from segnet.decode.peaks import find_peaks, refine_peaks
from segnet.decode.viterbi import best_path, viterbi
from segnet.methods.mlp.durations import best_segments, duration_costs
from segnet.methods.mlp.nine_classes import Kind, find_phones, inside_kinds, join_medials
from segnet.methods.mlp.refinement import Options, Refiner, choose_in_order
from segnet.phonetics import INVENTORIES

ARPABET = INVENTORIES["arpabet"]
REFINER = Refiner(reach=0.1, spread=0.03, stay_cost=5, inside_weight=0.3, pause_cost=3, confusion=0)
seeds = st.integers(0, 10_000).map(np.random.default_rng)


def tier(labels, edges):
    return Tier("phones", (Interval(*span, label) for label, span in zip(labels, pairwise(edges), strict=True)))


def sure_of(*runs):
    """Candidates every 10 ms from 10 ms on, each sure of its class. A run is a class and a count."""
    kinds = [kind for kind, count in runs for _ in range(count)]
    return 0.01 * np.arange(1, len(kinds) + 1), np.log(np.where(np.eye(9)[kinds], 0.992, 0.001)).T


def random_candidates(random, duration):
    times = np.unique(random.uniform(0.001, duration - 0.001, random.integers(80)).round(3))
    return times, np.log(random.dirichlet(np.full(9, 0.5), len(times))).T


@given(seeds)
def test_both_searches_equal_brute_force(random):
    scores, transitions, lengths = random.normal(size=(3, 3, 5)), random.normal(size=(3, 3)), [5, 3, 1]
    batched = viterbi(torch.tensor(scores), torch.tensor(transitions), torch.tensor(lengths))
    for item, path, length in zip(scores, batched, lengths, strict=True):
        totals = {
            each: item[each, range(length)].sum() + transitions[each[:-1], each[1:]].sum()
            for each in product(range(3), repeat=length)
        }
        best = list(max(totals, key=totals.get))
        assert path[:length].tolist() == best_path(item[:, :length].copy(), transitions).tolist() == best


@given(seeds)
def test_the_ordered_choice_equals_brute_force(random):
    ends = [np.r_[k, random.uniform(k - 2, k + 2, 3)] for k in range(4)]
    edges = [Options(each, each + np.r_[0, random.uniform(0, 0.5, 3)], random.normal(size=4)) for each in ends]
    totals = {
        path: sum(edge.scores[i] for edge, i in zip(edges, path, strict=True))
        for path in product(range(4), repeat=4)
        if all(edges[k + 1].ends[path[k + 1]] - edges[k].starts[path[k]] >= 0.3 for k in range(3))
    }
    assert tuple(choose_in_order(edges, [0.3] * 3)) == max(totals, key=totals.get)


def test_peaks_equal_scipys_and_lie_between_frames():
    curve = np.random.default_rng(0).normal(size=300)
    assert find_peaks(curve, prominence=1.5).tolist() == signal.find_peaks(curve, prominence=1.5)[0].tolist()
    assert find_peaks(curve, distance=5).tolist() == signal.argrelmax(curve, order=4)[0].tolist()
    assert refine_peaks(-((np.arange(9) - 4.3) ** 2), np.array([4])) == pytest.approx([4.3])


def test_only_a_nasal_that_closes_its_syllable_is_an_ending():
    kinds = inside_kinds(tier(["M", "AE", "N", "AH", "N", "D"], range(7)), ARPABET)
    assert kinds == [Kind.IC, Kind.IV, Kind.IC, Kind.IV, Kind.IN, Kind.IC]


SYLLABLE = [(Kind.IS, 9), (Kind.SC, 1), (Kind.IC, 9), (Kind.CV, 1), (Kind.IV, 9), (Kind.VS, 1), (Kind.IS, 9)]


def test_blind_decoding_gives_labelled_phones_between_pauses():
    phones = find_phones(*sure_of(*SYLLABLE), 0.4, 0.0, 1.0, 2.0)
    assert phones.labels == ["consonant", "vowel"]
    assert phones.edges == pytest.approx([0.1, 0.2, 0.3])


def test_refinement_moves_edges_to_the_evidence_but_not_past_its_reach():
    assert REFINER(tier(["S", "IY"], [0.07, 0.24, 0.33]), ARPABET, *sure_of(*SYLLABLE), 0.4).edges == pytest.approx(
        [0.1, 0.2, 0.3]
    )
    assert REFINER(tier(["S", "IY"], [0.07, 0.24, 0.45]), ARPABET, *sure_of(*SYLLABLE), 0.5)[1].end >= 0.35


def test_refinement_opens_a_short_pause():
    runs = [*SYLLABLE[:-1], (Kind.IS, 5), *SYLLABLE[1:]]
    phones = REFINER(tier(["S", "IY", "S", "OW"], [0.1, 0.2, 0.33, 0.46, 0.56]), ARPABET, *sure_of(*runs), 0.7)
    assert (phones[1].end, phones[2].start) == pytest.approx((0.30, 0.36))


@given(seeds)
def test_any_evidence_gives_ordered_phones_inside_the_audio(random):
    candidates = random_candidates(random, 1.0)
    labels = random.choice(["S", "IY", "N", ""], 12).tolist()
    first = tier(labels, np.sort(np.r_[0, random.uniform(0, 1, 11).round(2), 1]).tolist())
    refined, blind = REFINER(first, ARPABET, *candidates, 1.0), find_phones(*candidates, 1.0, -1.0, 0.3, 2.0)
    assert refined.labels == first.labels
    assert all(abs(a.start - b.start) <= 0.1001 >= abs(a.end - b.end) for a, b in zip(first, refined, strict=True))
    assert all(0 <= time <= 1 for time in refined.edges + blind.edges)
    assert all(phone.duration > 0 for phone in blind)


@given(st.integers(0, 10_000), st.integers(1, 5))
def test_the_search_with_durations_finds_the_best_of_all_segmentations(seed, count):
    random = np.random.default_rng(seed)
    times, between = random.uniform(0.002, 0.02, count).cumsum(), np.array([[-1, 2], [3, 2]])
    scores, costs = random.normal(size=(4, count)), random.uniform(0, 2, (2, 6)) * (np.arange(6) < 5)

    def total(cuts, kinds):
        if any(between[pair] < 0 for pair in pairwise(kinds)):
            return -np.inf
        spans = list(zip(pairwise([-1, *cuts, count]), kinds, strict=True))
        inside = sum(scores[kind, start + 1 : end].sum() for (start, end), kind in spans)
        edges = sum(scores[between[pair], cut] for pair, cut in zip(pairwise(kinds), cuts, strict=True))
        short = (costs[k, min(int((times[b] - times[a]) / 0.005), 5)] + 0.7 * (b == a + 1) for (a, b), k in spans[1:-1])
        return inside + edges - sum(short)

    every = (cuts for size in range(count + 1) for cuts in combinations(range(count), size))
    best = max(total(cuts, kinds) for cuts in every for kinds in product((0, 1), repeat=len(cuts) + 1))
    assert total(*best_segments(times, scores, between, costs, 0.7)) == pytest.approx(best)


def test_a_sound_costs_only_for_being_shorter_than_its_class_usually_is():
    brief, long = duration_costs([np.linspace(0.02, 0.04, 50), np.linspace(0.08, 0.16, 50)])
    assert brief[0] > 3 < long[6]
    assert max(brief[7:]) == 0 == long[-1]


def test_a_mandarin_medial_is_part_of_its_final():
    pinyin, edges = INVENTORIES["pinyin"], [0.1, 0.2, 0.25, 0.4, 0.5, 0.6]
    phones = Tier(
        "phones", [Interval(*span, x) for span, x in zip(pairwise(edges), ["zh", "w", "a1", "ng", "a5"], strict=True)]
    )
    units = join_medials(phones, pinyin)
    assert inside_kinds(units, pinyin) == [Kind.IC, Kind.IV, Kind.IN, Kind.IV]
    assert units[1] == Interval(0.2, 0.4, "a1")

    # The one consonant-vowel boundary lies nearer to the medial's end than to its start.
    kinds = {0.1: Kind.SC, 0.23: Kind.CV, 0.4: Kind.VN, 0.5: Kind.CP, 0.6: Kind.VS}
    posteriors = np.log(np.eye(9)[list(kinds.values())].T * 0.99 + 0.001)
    refined = REFINER(phones, pinyin, np.array(list(kinds)), posteriors, 1.0)
    assert refined.labels == phones.labels
    assert refined.edges == pytest.approx([0.1, 0.23, 0.23 + 0.17 / 4, 0.4, 0.5, 0.6])
