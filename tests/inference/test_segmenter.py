import numpy as np
import pytest
import torch

import segnet
from segnet import SegnetError
from segnet.inference.labelling.annotator import Annotator, Job
from segnet.inference.labelling.batches import Batcher
from segnet.inference.sharing.devices import choose_devices
from segnet.inference.sharing.schedule import make_groups
from segnet.methods.registry import build_method
from tests.toy_method import CONFIG, RATE, Loudness, bursts, write_bursts

CPU = torch.device("cpu")


def test_every_form_of_source_gives_the_same(tmp_path):
    samples, path = bursts([(0.2, 0.5)], 1), write_bursts(tmp_path / "a.wav")
    segmenter = segnet.load(CONFIG)
    expected = segmenter(path)
    assert expected["speech"].edges == pytest.approx([0.2, 0.5], abs=0.011)
    tensor = torch.tensor(samples, dtype=torch.bfloat16, requires_grad=True)
    sources = [str(path), samples, tensor[None], (samples, RATE), (samples * 32767).astype(np.int16)]
    assert segmenter(sources, RATE) == [expected] * 5
    assert segmenter([]) == []


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        (np.zeros(100), {}, "sample rate is not known"),
        (3, {}, "is not audio"),
        ("absent.wav", {}, "absent.wav: No such file"),
        (["a.wav", "b.wav"], {"transcript": "hi"}, "one entry for each of the 2"),
        ("a.wav", {"alignment": "a.TextGrid"}, "not from alignments"),
    ],
)
def test_a_wrong_call_is_explained(source, keys, message):
    with pytest.raises(SegnetError, match=message):
        segnet.load(CONFIG)(source, **keys)


def test_a_transcript_is_text_or_a_file(tmp_path):
    (tmp_path / "a.txt").write_text("Good day.")
    samples = bursts([(0.1, 0.3), (0.5, 0.8)], 1)
    results = segnet.load(CONFIG)(
        [samples] * 3, RATE, transcript=["Good day.", tmp_path / "a.txt", f"{tmp_path}/a.txt"]
    )
    assert [result["words"].labels for result in results] == [["good", "day"]] * 3


@pytest.mark.parametrize("threads", [1, 3])
def test_chunks_give_what_one_pass_over_the_whole_does(threads):
    samples = bursts([(1, 2), (59, 60.5), (60.6, 130), (180.49, 180.53), (199, 200)], 200)
    method = build_method(CONFIG)
    level = method(torch.from_numpy(samples)[None], torch.tensor([len(samples)]))[0]["level"][0].numpy()
    annotator, progress = Annotator(Batcher(method, CPU, "float32", None), threads), []
    [(_, result)] = annotator.annotate([Job("long", [samples], 190)], progress.append)
    assert result["speech"].edges == pytest.approx(method.decode({"level": level}, 200)["speech"].edges, abs=1e-9)
    assert len(progress) == 4 and sum(progress) == pytest.approx(190)
    curves, duration = annotator.curves(Job("long", [samples], 200))
    assert duration == result.duration == 200 and np.array_equal(curves["level"], level)


class Cramped(Loudness):
    """Has memory for three items, and cannot take one that starts loud."""

    def forward(self, waveforms, lengths):
        self.sizes.append(len(waveforms))
        if len(waveforms) > 3:
            raise torch.OutOfMemoryError("CUDA out of memory")
        if waveforms[:, :10].any():
            raise ValueError("starts loud")
        return super().forward(waveforms, lengths)


def test_running_out_of_memory_halves_the_batch_and_a_bad_item_fails_alone():
    method = Cramped(threshold=0.01)
    method.sizes = []
    jobs = [Job(str(k), [bursts([(0 if k == 13 else 0.2, 0.5)], 1)], 1) for k in range(16)]
    results = [result for _, result in Annotator(Batcher(method, CPU, "float32", 8)).annotate(jobs)]
    assert method.sizes[:7] == [8, 4, 2, 2, 4, 2, 2] and max(method.sizes[7:]) == 2
    assert str(results.pop(13)) == "starts loud"
    assert all(len(result["speech"]) == 1 for result in results)


def test_batches_are_bounded_by_padded_samples_and_by_padding():
    batcher = Batcher(build_method(CONFIG), CPU, "float32", 100 / RATE)
    assert list(batcher.pack([200, 40, 40, 40, 30, 5, 5, 5], int)) == [[200], [40, 40], [40, 30], [5, 5, 5]]


def test_groups_start_with_the_longest_and_shrink():
    groups = list(make_groups([1] * 200 + [50], float, workers=2, limit=20))
    assert groups[:2] == [[50], [1] * 20] and groups[-1] == [1] and sum(map(len, groups)) == 201


def test_cuda_stands_for_every_gpu(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 2)
    assert list(map(str, choose_devices("auto") + choose_devices("cuda:1"))) == ["cuda:0", "cuda:1", "cuda:1"]
    with pytest.raises(SegnetError, match="the last is cuda:1"):
        choose_devices("cuda:2")


@pytest.mark.parametrize(
    ("device", "precision"),
    [
        ("cpu", "bfloat16"),
        *(
            pytest.param(
                "cuda", precision, marks=pytest.mark.skipif(not torch.cuda.is_available(), reason="needs CUDA")
            )
            for precision in ("float32", "float16")
        ),
    ],
)
def test_other_devices_and_precisions_find_the_same_boundaries(device, precision):
    audio = segnet.corpora.demo().utterances[0].recording
    expected, found = segnet.load(device="cpu")(audio), segnet.load(device=device, precision=precision)(audio)
    assert segnet.evaluation.boundary_counts(expected["phones"], found["phones"], found.duration, 0.005).f1 > 0.9
