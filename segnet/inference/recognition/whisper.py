"""Recognising batches of short pieces with Whisper."""

import inspect
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from segnet.errors import SegnetError
from segnet.inference.recognition.pieces import RATE
from segnet.models.hub import load_model, load_pretrained

NO_SPEECH, UNSURE, INVENTED = 0.6, -1.0, -1.7
"""Text is dropped if no speech is so likely and its tokens' mean log probability is under `UNSURE`, and in any case
if that is under `INVENTED`."""
TOKENS_PER_SECOND = 14
LEVEL = 0.05
"""The RMS to which a piece is scaled, since Whisper's features depend on the gain."""
_MULTILINGUAL_TOKENS = 51_865
_LOOP = re.compile(r"(\S.{0,80}?)(?:\s*\1){5,}")
_WHISPERS_CODES = {"nb": "no", "cmn": "zh", "jv": "jw", "fil": "tl", "pinyin": "zh"}


class Whisper:
    """A Whisper model, by its Hugging Face name or its folder."""

    def __init__(self, name: str, device: torch.device) -> None:
        if load_pretrained("AutoConfig", name, "asr").model_type != "whisper":
            raise SegnetError(f"asr={name}: not a Whisper model; name one such as openai/whisper-small")
        self.name, self.device = name, device
        self.model = load_model("WhisperForConditionalGeneration", name, "asr").to(device)
        self.processor = load_pretrained("WhisperProcessor", name, "asr")
        self._ids: dict[str, int] = self.processor.tokenizer.get_vocab()
        codes = (token[2:-2] for token in self._ids if re.fullmatch(r"<\|[a-z]{2,3}\|>", token))
        self.languages = sorted(codes) if self.model.config.vocab_size >= _MULTILINGUAL_TOKENS else []

    def code_of(self, language: str) -> str:
        """Return Whisper's code for a value of `language=`."""
        code = re.split("[-_]", language.lower())[0]
        code = _WHISPERS_CODES.get(code, code)
        if code not in (self.languages or ["en"]):
            raise SegnetError(f"asr={self.name}: it does not know language={language}; give a transcript instead")
        return code

    @torch.inference_mode()
    def encode(self, pieces: Sequence[NDArray[np.float32]]) -> Any:
        levelled = [piece * LEVEL / max(float(piece.std()), 1e-6) for piece in pieces]
        features = self.processor.feature_extractor(levelled, sampling_rate=RATE, return_tensors="pt").input_features
        return self.model.get_encoder()(features.to(self.device))

    def detect_language(self, encoded: Any) -> str:
        if not self.languages:
            return "en"
        chances = self._first_step(encoded)[:, self._special(*self.languages)].sum(dim=0)
        return self.languages[int(chances.argmax())]

    def recognise(self, encoded: Any, language: str, seconds: float) -> list[str]:
        """Return the text of each piece, of which the longest lasts `seconds`. It is empty where it seems invented."""
        task = (language, "transcribe") if self.languages else ()
        most_tokens = min(20 + round(TOKENS_PER_SECOND * seconds), self.model.config.max_target_positions - 8)
        tokens, mean_logs = self._decode(
            encoded, self._special("startoftranscript", *task, "notimestamps"), most_tokens
        )
        no_speech_token = self._special("notimestamps")[0] - 1  # its name differs among the models
        is_silent = self._first_step(encoded)[:, no_speech_token] > NO_SPEECH
        is_invented = (mean_logs < INVENTED) | (is_silent & (mean_logs < UNSURE))
        texts = self.processor.tokenizer.batch_decode(tokens, skip_special_tokens=True)
        kept = ("" if is_dropped else text for text, is_dropped in zip(texts, is_invented, strict=True))
        return [_LOOP.sub(r"\1", text).strip() for text in kept]

    def _special(self, *names: str) -> list[int]:
        return [self._ids[f"<|{name}|>"] for name in names]

    @torch.inference_mode()
    def _first_step(self, encoded: Any) -> Tensor:
        """Return the probabilities (pieces, tokens) of the first token, which is a language or says there is none."""
        start = torch.tensor([self._special("startoftranscript")] * len(encoded[0]), device=self.device)
        return self.model(encoder_outputs=encoded, decoder_input_ids=start).logits[:, 0].softmax(-1)

    @torch.inference_mode()
    def _decode(self, encoded: Any, prompt: list[int], most_tokens: int) -> tuple[Tensor, Tensor]:
        """Decode greedily, and return the tokens and each piece's mean log probability.

        `generate` is not used, since it needs a generation config, which many checkpoints lack.
        """
        (end,) = self._special("endoftext")
        newest = torch.tensor([prompt] * len(encoded[0]), device=self.device)
        is_going = torch.ones(len(newest), dtype=torch.bool, device=self.device)
        totals, counts = torch.zeros(2, len(newest), device=self.device)
        tokens: list[Tensor] = []
        cache = None
        cache_key = "cache" if "cache" in inspect.signature(self.model.forward).parameters else "past_key_values"
        while len(tokens) < most_tokens and is_going.any():
            output = self.model(encoder_outputs=encoded, decoder_input_ids=newest, use_cache=True, **{cache_key: cache})
            logs, best = output.logits[:, -1, : end + 1].log_softmax(-1).max(-1)
            totals, counts = totals + logs * is_going, counts + is_going
            newest = best.where(is_going, end)[:, None]
            cache = output.get(cache_key, output.get("past_key_values"))
            is_going = is_going & (best != end)
            tokens.append(newest)
        return torch.cat(tokens, dim=1), totals / counts
