import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from segnet.models.weights import load_weights

OLD, NEW = "a" * 40, "b" * 40
SCRIPT = """
from pathlib import Path
import torch
from segnet.models.encoder import FrozenEncoder
from segnet.training import TcnModule

audio = torch.randn(1, 8000), torch.tensor([8000])
module = TcnModule(encoder={"name": "me/tiny", "layers": [1]})
Path(MAIN).write_text(NEW)
stored, latest = FrozenEncoder(**module.config["encoder"]), FrozenEncoder("me/tiny", [1])
print(stored.revision, *(torch.equal(module.frozen[0](*audio), each(*audio)) for each in (stored, latest)))
"""


@pytest.fixture
def hub():
    """Give the address of a hub that has nothing, and the list of what it was asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_weights_keep_their_encoder_when_it_changes_upstream_and_a_cached_one_needs_no_hub(hub, tmp_path):
    transformers = pytest.importorskip("transformers")
    sizes = {"d_model": 8, "encoder_layers": 1, "encoder_attention_heads": 1, "encoder_ffn_dim": 8}
    sizes |= {"decoder_layers": 0, "decoder_attention_heads": 1, "vocab_size": 8, "pad_token_id": 0}
    folder, (address, asked) = tmp_path / "models--me--tiny", hub
    for commit in (OLD, NEW):
        transformers.WhisperModel(transformers.WhisperConfig(**sizes)).save_pretrained(folder / "snapshots" / commit)
    (folder / "refs").mkdir()
    (folder / "refs/main").write_text(OLD)
    script = f"MAIN, NEW = {str(folder / 'refs/main')!r}, {NEW!r}\n{SCRIPT}"
    environment = os.environ | {"HF_HUB_CACHE": str(tmp_path), "HF_ENDPOINT": address, "NO_PROXY": "127.0.0.1"}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
    assert done.stdout.split() == [OLD, "True", "False"], done.stderr
    assert asked == []


@pytest.mark.parametrize("name", ["whisper", "wav2vec2"])
def test_bundled_weights_name_their_encoders_commit(name):
    assert len(load_weights(name).config["encoder"]["revision"]) == 40
