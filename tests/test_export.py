import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
import torch

import segnet
from segnet import SegnetError, corpora, io
from segnet.cli import main

os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # ONNX Runtime reads this once, when it is imported

PAGE = Path(__file__).parents[1] / "docs/export.md"
REPORT = """
import sys
assert not {"torch", "segnet"} & sys.modules.keys()
print(json.dumps([np.array(each).tolist() for each in (speech, probability, live_probability, phones, syllables)]))
"""


def conversation():
    """Sentences with digital silence and faint noise between them, cut off in mid-speech and in mid-frame."""
    first, second, third = (io.read_audio(each.recording, 16_000) for each in corpora.demo().utterances[10:13])
    noise = 1e-3 * np.random.default_rng(0).standard_normal(20_000)
    return np.concatenate([first, np.zeros(50_000), second, noise, third[:20_011]]).astype(np.float32)


def check_any_size(path, weights):
    import onnxruntime

    session, method, x = onnxruntime.InferenceSession(path), segnet.load(weights=weights).method, conversation()
    names = [output.name for output in session.get_outputs()]
    for batch, samples in (1, 1), (2, 320), (1, 1_601), (5, 12_345):
        waveforms = np.stack([x[5_000 + 25_000 * item :][:samples] for item in range(batch)])
        with torch.no_grad():
            audio = torch.from_numpy(waveforms), torch.full((batch,), samples)
            curves, _ = method.network(*audio, heads=names) if len(names) > 1 else method(*audio)
        for name, found in zip(names, session.run(names, {"waveform": waveforms}), strict=True):
            expected = curves[name].exp() if found.ndim == 3 else curves[name].sigmoid()
            torch.testing.assert_close(torch.from_numpy(found), expected, atol=2e-4, rtol=0)


def test_exported_models_find_the_same_boundaries_without_torch(tmp_path):
    assert main(["export", "weights=vad", f"out={tmp_path / 'live.onnx'}", "streaming=true"]) == 0
    for name in ("vad", "open"):
        result = segnet.export(name, tmp_path / f"{name}.onnx")
        assert result.inputs == ("waveform",) and result.metadata["about"]["licence"] == "CC BY 4.0"
        assert os.fsencode(Path(segnet.__file__).parent) not in result.path.read_bytes()
        check_any_size(result.path, name)

    talk = tmp_path / "talk.wav"
    soundfile.write(talk, conversation(), 16_000, "PCM_16")
    code = "".join(re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL))
    done = subprocess.run([sys.executable, "-c", code + REPORT], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    speech, probability, live, phones, syllables = json.loads(done.stdout)

    expected = segnet.load("vad")(talk)["speech"]
    assert len(expected) >= 3
    assert np.ravel(speech) == pytest.approx(expected.edges, abs=1e-9)
    assert live == pytest.approx(probability[:-1], abs=1e-4)
    segmenter = segnet.load(weights="open")
    curves, _ = segmenter.curves(talk)
    for head, found in (segmenter.method.convention, phones), ("syllable", syllables):
        assert len(found) > 15
        assert found == pytest.approx(segmenter.method._boundaries(curves, head).times, abs=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"weights": "mlp"}, "cannot be exported"),
        ({"weights": "open", "streaming": True}, "live stream"),
        ({"weights": "vda"}, "did you mean 'vad'"),
        ({"out": "model.safetensors"}, r"\.onnx"),
        ({"out": "theirs.onnx"}, "segnet did not write it"),
    ],
)
def test_what_cannot_be_exported_is_refused_and_nothing_is_replaced(keys, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("theirs.onnx").write_text("theirs")
    with pytest.raises(SegnetError, match=message):
        segnet.export(**{"weights": "vad", "out": "new.onnx"} | keys)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("theirs.onnx", "theirs")]
