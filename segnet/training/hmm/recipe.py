"""The `hmm` recipe: phone HMMs from recordings and transcripts, with no times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

import torch
from torch import Tensor

from segnet import io
from segnet.align.evidence import transcript_labels
from segnet.annotation import Annotation, Seconds
from segnet.corpora import Corpus, Utterance
from segnet.dsp.cepstra import Cepstra
from segnet.errors import SegnetError, suggest
from segnet.io.cache import cached
from segnet.io.files import warn
from segnet.methods.framed import check_range
from segnet.methods.hmm import Hmm
from segnet.methods.registry import build_method
from segnet.models.hmm import STATES, PhoneHmms, describe
from segnet.models.weights import Weights, load_weights
from segnet.phonetics import Transcript, join_closures
from segnet.reporting import stage
from segnet.training.hmm.baum_welch import BaumWelch, Sentence
from segnet.training.run import Run, Trained

CONVENTIONS = ("phonemic", "acoustic")
LONGEST: Seconds = 90.0
"""The longest recording that is trained on. A flat start finds no footing in longer ones."""


@dataclass(frozen=True)
class Rounds:
    """The keys of `configs/model/hmm.yaml` that say how training goes."""

    flat_rounds: int
    first_scale: float
    scale: float
    splits: int
    least_frames: float
    split_rounds: int
    adaptive_rounds: int
    prior: float

    def __post_init__(self) -> None:
        check_range(1, 1000, flat_rounds=self.flat_rounds, split_rounds=self.split_rounds)
        check_range(0.001, 1, first_scale=self.first_scale, scale=self.scale)
        check_range(0, 7, splits=self.splits)
        check_range(0, 1e6, least_frames=self.least_frames, adaptive_rounds=self.adaptive_rounds, prior=self.prior)


def train_hmm(run: Run, *, convention: str, features: dict[str, Any], **rounds: Any) -> Trained:
    """Train from a flat start or from `run.weights`, then adaptively.

    The score is the aligner's mean confidence on the held-out speakers.
    """
    start = load_weights(run.weights, "hmm").build(PhoneHmms) if run.weights else None
    corpora = [split.train for split in run.sources]
    weights, history = fit_hmm(run, corpora, convention, dict(features), Rounds(**rounds), start)
    held = (replace(split.validation, utterances=split.scored) for split in run.sources)
    labelled = tuple(pair for corpus in held for pair in align_corpus(run, corpus, weights, convention))
    score = sum(annotation.confidence or 0.0 for _, annotation in labelled) / max(len(labelled), 1)
    if 2 * (doubted := sum(annotation.doubt is not None for _, annotation in labelled)) > len(labelled):
        warn(
            f"the new HMMs align {doubted} of the {len(labelled)} held-out recordings doubtfully; "
            "check the transcripts, and train on more speech by more speakers"
        )
    return Trained(weights, score, {"confidence": score, "log_likelihood": history}, labelled)


def fit_hmm(
    run: Run,
    corpora: Sequence[Corpus],
    convention: str,
    features: dict[str, Any],
    rounds: Rounds,
    start: PhoneHmms | None = None,
) -> tuple[Weights, list[dict[str, Any]]]:
    """Return the weights, and the stage, scale and log likelihood of each round."""
    if start is not None:  # trained models need no gentle first rounds
        features, rounds = start.features, replace(rounds, first_scale=rounds.scale)
    cepstra = Cepstra(**features)
    sentences = [
        Sentence(f"{index}/{utterance.speaker}", transcript, _loader(utterance, cepstra, features))
        for index, corpus in enumerate(corpora)
        for utterance, transcript in _transcribed(corpus, convention)
        if _is_trainable(run, utterance, transcript, cepstra.hop / Hmm.sample_rate)
    ]
    used = (s.transcript.inventory[label] for s in sentences for label in transcript_labels(s.transcript))
    sounds = {describe(phone)["name"]: phone for phone in used}
    if not sounds:
        raise SegnetError(
            f"there is no recording of {LONGEST:g} s or less with a transcript of known words or phones; "
            "use corpus=transcribed, with corpus.dictionary=FILE for a language other than English"
        )
    phones = [sounds[name] for name in sorted(sounds)]
    model = PhoneHmms(list(map(describe, phones)), 1, 3 * len(cepstra.cosines), features)
    trainer, history = BaumWelch(model, sentences), []
    if start is not None:
        trainer.start_from(start, phones)
    plain, stages = trainer.mixtures, list(_stages(rounds))
    with stage(run.progress, "Training HMMs", len(stages)) as advance:
        for name, scale, first in stages:
            if name == "adaptive":
                trainer.adapt(rounds.prior, scale)
            elif name == "mixtures" and first:
                trainer.split(rounds.least_frames)
            history.append({"stage": name, "scale": scale, "value": trainer.reestimate(scale)})
            plain = plain if name == "adaptive" else trainer.mixtures
            advance(1)
    model.set_mixtures(plain, trainer.mixtures)
    return Weights("hmm", model.state_dict(), model.config), history


def align_corpus(run: Run, corpus: Corpus, weights: Weights, convention: str) -> Iterator[tuple[Utterance, Annotation]]:
    """Align a corpus, adapting to each speaker. An utterance that cannot be aligned is left out, with a warning."""
    method = build_method("hmm", weights=weights)
    assert isinstance(method, Hmm)
    pairs = sorted(_transcribed(corpus, convention), key=lambda pair: pair[0].speaker)
    for _, group in groupby(pairs, key=lambda pair: pair[0].speaker):
        own = [pair for pair in group if _has_room(run, *pair, method.time(1))]
        said = [(_loader(utterance, method.cepstra, method.model.features)(), text) for utterance, text in own]
        durations = [io.audio_info(utterance.recording).duration for utterance, _ in own]
        if own:
            yield from zip((utterance for utterance, _ in own), method.align_speaker(said, durations), strict=True)


def _stages(rounds: Rounds) -> Iterator[tuple[str, float, bool]]:
    """Give each round's stage and scale, and whether it is the first with its number of Gaussians."""
    growth = (rounds.scale / rounds.first_scale) ** (1 / max(rounds.flat_rounds - 1, 1))
    for index in range(rounds.flat_rounds):
        yield "flat", rounds.scale / growth ** (rounds.flat_rounds - 1 - index), False
    for index in range(rounds.splits * rounds.split_rounds):
        yield "mixtures", rounds.scale, index % rounds.split_rounds == 0
    for _ in range(rounds.adaptive_rounds):
        yield "adaptive", rounds.scale, False


def _transcribed(corpus: Corpus, convention: str) -> Iterator[tuple[Utterance, Transcript]]:
    """Give each utterance its transcript. Where a corpus has timed phones, only their labels are used."""
    if convention not in CONVENTIONS:
        raise SegnetError(f"there is no convention '{convention}'; {suggest(str(convention), CONVENTIONS)}")
    for utterance in corpus.utterances:
        if utterance.annotation is not None and "phones" in utterance.annotation and corpus.inventory is not None:
            phones = utterance.annotation["phones"]
            if convention == "phonemic":
                phones = join_closures(phones, corpus.inventory)
            yield utterance, Transcript.from_phones(phones.labels, corpus.inventory)
        elif utterance.transcript is not None:
            yield utterance, utterance.transcript


def _is_trainable(run: Run, utterance: Utterance, transcript: Transcript, step: Seconds) -> bool:
    if io.audio_info(utterance.recording).duration > LONGEST:
        run.leave_out(
            f"{utterance.recording.path}: over {LONGEST:g} s, so not trained on; cut it into sentences to use it"
        )
        return False
    return _has_room(run, utterance, transcript, step)


def _has_room(run: Run, utterance: Utterance, transcript: Transcript, step: Seconds) -> bool:
    phones = sum(min(map(len, word.pronunciations), default=2) for word in transcript.words)
    if io.audio_info(utterance.recording).duration < (STATES * max(phones, 1) + 1) * step:
        run.leave_out(f"{utterance.recording.path}: too short for its {phones} phones; check its transcript")
        return False
    return True


def _loader(utterance: Utterance, cepstra: Cepstra, settings: dict[str, Any]) -> partial[Tensor]:
    return partial(_features, utterance.recording, cepstra, io.fingerprint("cepstra", utterance.recording, settings))


def _features(recording: io.Recording, cepstra: Cepstra, key: str) -> Tensor:
    def compute() -> dict[str, Any]:
        samples = torch.from_numpy(io.read_audio(recording, Hmm.sample_rate))
        return {"cepstra": cepstra(samples[None], torch.tensor([len(samples)]))[0][0].T.contiguous().numpy()}

    return torch.from_numpy(cached([key], compute)["cepstra"])
