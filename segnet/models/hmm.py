"""Phone HMMs with Gaussian mixtures: three states for each phone, and three for a pause."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import torch
from torch import Tensor, nn

from segnet.align.graph import Chain, State, Topology
from segnet.align.settings import SETTINGS
from segnet.models.mixtures import Mixtures
from segnet.phonetics import Inventory, Manner, Phone
from segnet.phonetics.english import nearest_english

STATES = 3
"""States for each sound. The pause is sound 0."""


def describe(phone: Phone) -> dict[str, Any]:
    """Return a phone's features with a `name`. Phones of one name share a model, as stressed and unstressed AH do."""
    if phone.manner is Manner.CLOSURE:
        name = "voiced closure" if phone.voiced else "closure"
    else:
        name = phone.english or (phone.ipa + "ʲ" * phone.palatalised if phone.ipa else phone.manner.value)
    return {"name": name, **asdict(phone)}


class PhoneHmms(nn.Module):
    """A model for each of `sounds`, as `describe` gives them, over the features of `Cepstra(**features)`.

    There are two sets of mixtures. `PLAIN` scores features as they come. `ADAPTIVE` was trained on features that
    each speaker's CMLLR transform had moved, and expects the same.
    """

    PLAIN, ADAPTIVE = 0, 1
    weights: Tensor
    means: Tensor
    variances: Tensor
    stays: Tensor

    def __init__(self, sounds: Sequence[dict[str, Any]], gaussians: int, size: int, features: dict[str, Any]) -> None:
        super().__init__()
        self.sounds, self.features = list(sounds), dict(features)
        self.states = STATES * (1 + len(sounds))
        self.register_buffer("weights", torch.full((2, self.states, gaussians), 1 / gaussians))
        self.register_buffer("means", torch.zeros(2, self.states, gaussians, size))
        self.register_buffer("variances", torch.ones(2, self.states, gaussians, size))
        self.register_buffer("stays", torch.full((self.states,), 0.6))

    @property
    def config(self) -> dict[str, Any]:
        gaussians, size = self.means.shape[2:]
        return {"sounds": self.sounds, "gaussians": gaussians, "size": size, "features": self.features}

    def mixtures(self, which: int) -> Mixtures:
        """Return the `PLAIN` or the `ADAPTIVE` set, on the CPU, where alignment runs."""
        return Mixtures(*(x[which].to("cpu", torch.float32) for x in (self.weights, self.means, self.variances)))

    def set_mixtures(self, plain: Mixtures, adaptive: Mixtures) -> None:
        for name in ("weights", "means", "variances"):
            setattr(self, name, torch.stack([getattr(plain, name), getattr(adaptive, name)]))

    def topology(self, labels: Iterable[str], inventory: Inventory, pause_cost: float, filler_cost: float) -> Topology:
        """Give each label its states. The two columns after the states' are the filler's and an unknown word's.

        If the labels split stops and the model does not, a closure and its release share out the stop's states.
        """
        stays = self.stays.cpu()
        states = [State(i, *logs) for i, logs in enumerate(torch.stack([stays, 1 - stays], dim=1).log().tolist())]

        def chain(sound: int) -> Chain:
            return states[STATES * sound : STATES * (sound + 1)]

        phones = {label: inventory[label] for label in labels}
        chains = {label: chain(self.find(phone)) for label, phone in phones.items()}
        if Manner.CLOSURE in {phone.manner for phone in phones.values()} - {sound["manner"] for sound in self.sounds}:
            parts = {Manner.CLOSURE: slice(-1), Manner.STOP: slice(-1, None), Manner.AFFRICATE: slice(1, None)}
            chains = {label: whole[parts.get(phones[label].manner, slice(None))] for label, whole in chains.items()}
        usual = float(stays[STATES:].mean().log())
        return Topology(
            phones=chains,
            unknown=[State(self.states + 1, usual)] * 2 * STATES,
            pause=chain(0),
            filler=[State(self.states, states[1].stay)],
            pause_cost=pause_cost,
            filler_cost=filler_cost,
        )

    def find(self, phone: Phone) -> int:
        """Return the phone's own sound, or else the nearest that was trained."""
        if phone.manner is Manner.SILENCE:
            return 0
        wanted, names = describe(phone), [sound["name"] for sound in self.sounds]
        for name in (wanted["name"], nearest_english(phone)):
            if name in names:
                return 1 + names.index(name)
        likeness = [
            3 * (sound["manner"] == phone.manner) + sum(sound.get(key) == value for key, value in wanted.items())
            for sound in self.sounds
        ]
        return 1 + likeness.index(max(likeness))


def score_columns(log_likelihoods: Tensor, filler_misfit: float) -> tuple[Tensor, Tensor]:
    """Return the columns that `PhoneHmms.topology` refers to, less each frame's best score, and that best score."""
    best = log_likelihoods.amax(dim=1, keepdim=True)
    scores = log_likelihoods - best
    pause, speech = scores[:, :STATES].amax(dim=1, keepdim=True), scores[:, STATES:].amax(dim=1, keepdim=True)
    return torch.cat(
        [scores, pause.maximum(speech - filler_misfit), speech - SETTINGS.unknown_share * filler_misfit], dim=1
    ), best[:, 0]
