from dataclasses import replace

import numpy as np
import pytest
import torch

from segnet.align.graph import State, Topology, build_graph
from segnet.align.search import beam_search, forward_backward, shortest_path
from segnet.align.settings import Settings
from segnet.decode.viterbi import viterbi
from segnet.dsp.frames import pad_batch
from segnet.phonetics import Transcript, Word, choose_inventory

LABELS = ["AA", "B", "IY", "S", "M"]
TOPOLOGY = Topology(
    phones={label: [State(3 + i, -np.inf, -0.1), State(3 + i, -0.2, -0.3)] for i, label in enumerate(LABELS)},
    unknown=[State(2, -0.1, -0.5)],
    pause=[State(0, -0.4, -0.2)],
    filler=[State(1)],
    pause_cost=0.5,
    filler_cost=2.0,
)


def graph_of(*words, topology=TOPOLOGY):
    words = tuple(Word("word", tuple(tuple(labels.split()) for labels in word)) for word in words)
    return build_graph(Transcript(words, choose_inventory("arpabet", LABELS), True, ()), topology)


GRAPHS = {
    "alternatives": lambda: graph_of(["AA B", "IY"], ["S"]),
    "three words": lambda: graph_of(["AA"], ["B"], ["IY"]),
    "unknown word": lambda: graph_of(["M"], [], ["S", "B"]),
    "empty": lambda: graph_of(),
}


def random_scores(frames, seed):
    generator = np.random.default_rng(seed)
    return generator.normal(size=(frames, 8)).astype(np.float32), generator.normal(size=frames).astype(np.float32)


def moves(graph):
    """The weights (from, to) of going on to a new state by the next frame, and of ending, with links followed."""
    _, _, stays, steps, jumps, links, *_ = graph.trellis
    passes = np.where(np.eye(len(stays)), 0.0, -np.inf)
    for source, target, weight in zip(*links, strict=True):
        passes[:, target] = np.maximum(passes[:, target], passes[:, source] + weight)
    entries = np.full_like(passes, -np.inf)
    entries[np.arange(len(stays) - 1), np.arange(1, len(stays))] = steps[1:]
    entries[jumps.sources, jumps.targets] = jumps.weights
    return (passes[:, :, None] + entries).max(axis=1), (passes + graph.final).max(axis=1)


def dense(graph, scores):
    """The same search with no boundary scores, as scores (states, frames) and a matrix of transitions."""
    transitions, final = moves(graph)
    np.fill_diagonal(transitions, graph.trellis.stays)
    earned = scores.T[graph.trellis.columns].astype(np.float64)
    earned[:, 0] += transitions[0]
    earned[:, -1] += final
    return earned, transitions


def every_path(graph, scores, boundary):
    (earned, transitions), onsets = dense(graph, scores), graph.trellis.onsets
    paths = [((state,), score + boundary[0]) for state, score in enumerate(earned[:, 0]) if score > -np.inf]
    for column, edge in zip(earned.T[1:], boundary[1:], strict=True):
        paths = [
            ((*path, state), score + step + edge * (onsets[state] and state != path[-1]))
            for path, score in paths
            for state, step in enumerate(transitions[path[-1]] + column)
            if step > -np.inf
        ]
    return np.array([path for path, _ in paths]), np.array([score for _, score in paths])


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("seed", range(3))
def test_best_path_and_sum_over_paths_equal_brute_force(name, seed):
    graph, (scores, boundary) = GRAPHS[name](), random_scores(9, seed)
    paths, totals = every_path(graph, scores, boundary)
    assert beam_search(graph, scores, boundary).tolist() == paths[totals.argmax()].tolist()

    occupancy = forward_backward(graph, scores, boundary)
    chances, columns = np.exp(totals - np.logaddexp.reduce(totals)), np.eye(8)[graph.trellis.columns[paths]]
    stayed = (paths[:, 1:] == paths[:, :-1])[..., None] * columns[:, 1:]
    assert occupancy.log_likelihood == pytest.approx(np.logaddexp.reduce(totals))
    np.testing.assert_allclose(occupancy.posteriors, np.einsum("p,pfc->fc", chances, columns), atol=1e-5)
    np.testing.assert_allclose(occupancy.stays, np.einsum("p,pfc->c", chances, stayed), atol=1e-5)


@pytest.mark.parametrize("name", GRAPHS)
def test_best_path_equals_the_batched_torch_search(name):
    graph, items = GRAPHS[name](), [random_scores(frames, frames) for frames in (700, 31, 12)]
    batch, lengths = pad_batch([torch.from_numpy(dense(graph, item[0])[0]) for item in items])
    paths = viterbi(batch, torch.from_numpy(dense(graph, items[0][0])[1]), lengths)
    for item, path, length in zip(items, paths, lengths, strict=True):
        assert beam_search(graph, item[0], 0 * item[1]).tolist() == path[:length].tolist()


def test_shortest_path_takes_the_shortest_pronunciations_and_no_pause():
    assert shortest_path(GRAPHS["alternatives"]()) == 4
    assert shortest_path(GRAPHS["empty"]()) == 0


def reading(words, unread=range(0)):
    """A graph of random words, and noisy scores in which all but the `unread` ones are said."""
    generator = np.random.default_rng(0)
    phones = generator.integers(5, size=(words, 3))
    said = np.repeat(np.delete(phones, unread, axis=0).ravel() + 3, 8)
    scores = (generator.normal(0, 0.3, (len(said), 8)) - 3).astype(np.float32)
    scores[np.arange(len(said)), said], scores[:, 1] = 0.0, -1.0
    topology = replace(TOPOLOGY, filler_cost=30.0)
    graph = graph_of(*([" ".join(LABELS[i] for i in word)] for word in phones), topology=topology)
    return graph, scores, np.zeros(len(said), np.float32)


def heard(graph, scores, boundary, beam):
    """Each frame's column. The states would not do, as two like phones in a row may be parted anywhere."""
    return graph.trellis.columns[beam_search(graph, scores, boundary, beam)]


def test_a_narrow_beam_finds_the_same_path_as_none():
    search = reading(200)
    assert (heard(*search, beam=32) == heard(*search, beam=10_000)).all()


def test_the_beam_widens_to_pass_a_passage_that_was_not_read(monkeypatch):
    search = reading(300, unread=range(50, 100))
    exact = heard(*search, beam=10_000)
    assert (heard(*search, beam=32) == exact).all()
    monkeypatch.setattr("segnet.align.search.SETTINGS", Settings(widest_beam=1))
    assert (heard(*search, beam=32) != exact).mean() > 0.05


@pytest.mark.parametrize("spare", [0, 1, 50])
def test_any_beam_reaches_the_end_through_scores_that_fit_nothing(spare):
    graph = reading(40)[0]
    scores, boundary = random_scores(shortest_path(graph) + spare, spare)
    scores[:, 0] += 10
    path = beam_search(graph, scores, boundary, beam=4)
    earned, transitions = dense(graph, scores)
    assert np.isfinite(earned[path, np.arange(len(path))].sum() + transitions[path[:-1], path[1:]].sum())


def test_a_leader_that_runs_on_through_untranscribed_speech_is_overtaken():
    graph, scores, _ = reading(200)
    echo = scores[1200:1800] - 0.9  # what comes next, but a poor fit: barely better than the filler
    echo[:, 1] = -1.0
    scores = np.concatenate([scores[:1200], echo, scores[1200:]])
    search = scores, np.zeros(len(scores), np.float32)
    exact = heard(graph, *search, beam=10_000)
    assert (heard(replace(graph, margin=0.1), *search, beam=32) != exact).any()
    assert (heard(graph, *search, beam=32) == exact).all()
