"""Feeding Lightning: batches of scenes for training, and whole recordings for validation."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import lightning
import torch
from torch import Tensor
from torch.utils.data import DataLoader, Dataset, DistributedSampler

from segnet.annotation import Seconds
from segnet.corpora import Corpus
from segnet.errors import SegnetError
from segnet.io.cache import cached
from segnet.training.module import DetectorModule
from segnet.training.run import check_positive, frozen_dtype
from segnet.training.scenes import Batch
from segnet.training.splits import Split, as_splits

EPOCH_STEPS = 250


class Pool(Dataset):
    """The first `size` batches of some scenes, over and over, with their frozen features in place of the waveforms.

    Features are cached on disk under the audio and `settings`, so another run or a sweep's next trial reuses them.
    """

    def __init__(
        self, scenes: Dataset, size: int, features: Callable[[Tensor, Tensor], Batch], settings: object
    ) -> None:
        self.scenes, self.size, self.features, self.settings = scenes, size, features, settings
        self.batches: dict[int, Batch] = {}

    def __getitem__(self, index: int) -> Batch:
        index %= self.size
        if index not in self.batches:
            batch = self.scenes[index]
            waveforms, lengths = batch.pop("waveforms"), batch.pop("lengths")
            with torch.no_grad():
                arrays = cached(
                    [waveforms.numpy(), lengths.numpy(), self.settings],
                    lambda: {name: x.cpu().numpy() for name, x in self.features(waveforms, lengths).items()},
                )
            self.batches[index] = batch | {name: torch.from_numpy(array) for name, array in arrays.items()}
        return self.batches[index]


class SpeechDataModule(lightning.LightningDataModule):
    """Augmented batches of one or more corpora, with the targets that the module in training asks for.

    The batches are an endless series that follows from `seed`, and an epoch is the next `epoch_steps` of them on each
    process. So a resumed run goes on with the same ones. None stands for the value in the model's config.

    Args:
        corpus: A corpus from `segnet.corpora`, a `Split`, or a list of either.
        validation: The share of each corpus's speakers to hold out, or a corpus to validate on. A `Split` has its own.
        batch_seconds: The audio in one batch.
        epoch_steps: The batches in one epoch.
        augment: How often each change is made to the audio, as under `model.augment`. `{}` changes nothing.
        pool: Use only this many batches, over and over, and cache their features. 0 makes each batch anew.
        loaders: Processes that make batches beside the one that trains. A pool needs none.
        seed: That of the batches, and of the choice of speakers to hold out.
    """

    def __init__(
        self,
        corpus: Corpus | Split | Sequence[Corpus | Split],
        validation: float | Corpus = 0.2,
        *,
        batch_seconds: Seconds | None = None,
        epoch_steps: int | None = None,
        augment: Mapping[str, Any] | None = None,
        pool: int | None = None,
        loaders: int = 0,
        seed: int = 0,
    ) -> None:
        super().__init__()
        check_positive(batch_seconds=batch_seconds, epoch_steps=epoch_steps, pool=pool or None, loaders=loaders or None)
        self.splits = as_splits(corpus, validation, seed)
        self.batch_seconds, self.epoch_steps, self.augment, self.pool = batch_seconds, epoch_steps, augment, pool
        self.loaders, self.seed = loaders, seed
        self.module: DetectorModule | None = None

    def attach(self, module: DetectorModule, device: torch.device, dtype: torch.dtype = torch.float32) -> None:
        """Make the examples and targets for `module`, unless that is done. A `Trainer` does this by itself."""
        if self.module is module:
            return
        usual = module.usual_settings()
        self.epoch_steps = self.epoch_steps or usual.get("epoch_steps", EPOCH_STEPS)
        augment = dict(usual["augment"] if self.augment is None else self.augment)
        batch_seconds = self.batch_seconds or usual["batch_seconds"]
        examples = module.prepare(self.splits, device, dtype)
        self.steps_per_pass = sum(example.duration for example in examples) / batch_seconds
        self.batches = module.batches(examples, augment, batch_seconds, self.seed)
        pool, key = usual.get("pool") if self.pool is None else self.pool, module.feature_settings()
        if pool and key is not None:
            self.batches = Pool(self.batches, pool, module.features, key)
        self.module = module

    def setup(self, stage: str) -> None:
        trainer = self._trainer()
        if not isinstance(module := trainer.lightning_module, DetectorModule):
            raise SegnetError(f"{type(module).__name__} cannot learn from this data; derive it from DetectorModule")
        self.attach(module, trainer.strategy.root_device, frozen_dtype(trainer.precision))

    def train_dataloader(self) -> DataLoader:
        trainer = self._trainer()
        loaders = 0 if isinstance(self.batches, Pool) else self.loaders  # a pool lives in this process
        return DataLoader(
            self.batches,
            batch_size=None,
            sampler=_NextBatches(trainer, self.epoch_steps or EPOCH_STEPS),
            num_workers=loaders,
            persistent_workers=loaders > 0,  # each keeps the audio that it has read
            pin_memory=trainer.strategy.root_device.type == "cuda",
        )

    def val_dataloader(self) -> DataLoader:
        """Give each process one batch, the indices of its own cases. None is repeated to make the shares even."""
        assert self.module is not None
        trainer, indices = self._trainer(), torch.arange(len(self.module.cases))
        shares: Any = [indices[rank :: trainer.world_size] for rank in range(trainer.world_size)]
        sampler: DistributedSampler = DistributedSampler(shares, len(shares), trainer.global_rank, shuffle=False)
        return DataLoader(shares, batch_size=None, sampler=sampler)

    def _trainer(self) -> lightning.Trainer:
        assert self.trainer is not None
        return self.trainer


class _NextBatches(DistributedSampler):
    """This process's share of the current epoch's batches. Lightning would share out any other sampler again."""

    def __init__(self, trainer: lightning.Trainer, steps: int) -> None:
        self.trainer, self.steps, self.shuffle = trainer, steps, True

    def __len__(self) -> int:
        return self.steps

    def __iter__(self) -> Iterator[int]:
        trainer, size = self.trainer, self.steps * self.trainer.world_size
        # When a run resumes, `current_epoch` is one behind here, and `set_epoch` has not been called.
        first = trainer.fit_loop.epoch_progress.current.processed * size  # type: ignore[attr-defined]
        return iter(range(first + trainer.global_rank, first + size, trainer.world_size))
