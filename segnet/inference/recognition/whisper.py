"""Recognising batches of short pieces with Whisper."""

import re
import warnings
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
_LOOP = re.compile(r"(\S.{0,80}?)(?:\s*\1){5,}")
_WHISPERS_CODES = {"nb": "no", "nn": "nn", "cmn": "zh", "jv": "jw", "fil": "tl", "pinyin": "zh"}


class Whisper:
    """A Whisper model, by its Hugging Face name or its folder."""

    def __init__(self, name: str, device: torch.device) -> None:
        if load_pretrained("AutoConfig", name, "asr").model_type != "whisper":
            raise SegnetError(f"asr={name}: not a Whisper model; name one such as openai/whisper-small")
        self.name, self.device = name, device
        self.model = load_model("WhisperForConditionalGeneration", name, "asr").to(device)
        self.processor = load_pretrained("WhisperProcessor", name, "asr")
        tokens = getattr(self.model.generation_config, "lang_to_id", None) or {}
        self.languages: dict[str, int] = {token.strip("<|>"): number for token, number in tokens.items()}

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
        chances = self._first_step(encoded)[:, list(self.languages.values())].sum(dim=0)
        return list(self.languages)[int(chances.argmax())]

    @torch.inference_mode()
    def recognise(self, encoded: Any, language: str, seconds: float) -> list[str]:
        """Return the text of each piece, of which the longest lasts `seconds`. It is empty where it seems invented."""
        tokenizer = self.processor.tokenizer
        task = {"language": language, "task": "transcribe"} if self.languages else {}
        most_tokens = min(20 + round(TOKENS_PER_SECOND * seconds), self.model.config.max_target_positions - 8)
        with warnings.catch_warnings(action="ignore"):
            output = self.model.generate(
                encoder_outputs=encoded,
                max_new_tokens=most_tokens,
                return_dict_in_generate=True,
                output_scores=True,
                force_unique_generate_call=True,
                **task,
            )
        tokens = output.sequences[:, -len(output.scores) :]
        steps = [scores.log_softmax(-1).gather(1, tokens[:, [step]]) for step, scores in enumerate(output.scores)]
        is_text = tokens < tokenizer.eos_token_id
        mean_logs = torch.cat(steps, dim=1).where(is_text, 0).sum(dim=1) / is_text.sum(dim=1).clamp(min=1)
        no_speech = self._first_step(encoded)[:, tokenizer.convert_tokens_to_ids("<|notimestamps|>") - 1]
        is_invented = (mean_logs < INVENTED) | ((no_speech > NO_SPEECH) & (mean_logs < UNSURE))
        texts = tokenizer.batch_decode(tokens, skip_special_tokens=True)
        return [
            "" if dropped else _LOOP.sub(r"\1", text).strip() for text, dropped in zip(texts, is_invented, strict=True)
        ]

    @torch.inference_mode()
    def _first_step(self, encoded: Any) -> Tensor:
        """Return the probabilities (pieces, tokens) of the first token, which is a language or says there is none."""
        start = torch.full((len(encoded[0]), 1), self.model.generation_config.decoder_start_token_id)
        return self.model(encoder_outputs=encoded, decoder_input_ids=start.to(self.device)).logits[:, 0].softmax(-1)
