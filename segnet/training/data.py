"""Feeding Lightning: batches of scenes for training, and whole recordings for validation."""

from collections.abc import Callable

import lightning
import torch
from torch import Tensor
from torch.utils.data import DataLoader, Dataset, TensorDataset

from segnet.io.cache import cached
from segnet.training.scenes import Batch, Scenes


class Pool(Dataset):
    """The first `size` batches of some scenes, over and over, with their frozen features in place of the waveforms.

    Features are cached on disk under the audio and `settings`, so another run or a sweep's next trial reuses them.
    """

    def __init__(
        self, scenes: Scenes, size: int, features: Callable[[Tensor, Tensor], Batch], settings: object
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


class SpeechData(lightning.LightningDataModule):
    """An epoch is the next `epoch_steps` batches on each process, so a resumed run goes on with the same ones."""

    def __init__(self, batches: Scenes | Pool, cases: int, epoch_steps: int, loaders: int) -> None:
        super().__init__()
        self.batches, self.cases, self.epoch_steps = batches, cases, epoch_steps
        self.loaders = 0 if isinstance(batches, Pool) else loaders  # a pool lives in this process

    def train_dataloader(self) -> DataLoader:
        trainer = self._trainer()
        size = self.epoch_steps * trainer.world_size
        # When a run resumes, `current_epoch` is still one behind at this point.
        first = trainer.fit_loop.epoch_progress.current.processed * size  # type: ignore[attr-defined]
        indices = range(first + trainer.global_rank, first + size, trainer.world_size)
        on_gpu = trainer.strategy.root_device.type == "cuda"
        return DataLoader(self.batches, batch_size=None, sampler=indices, num_workers=self.loaders, pin_memory=on_gpu)

    def val_dataloader(self) -> DataLoader:
        """Give each process one batch, the indices of its own cases. None is repeated to make the shares even."""
        trainer = self._trainer()
        indices = torch.arange(self.cases)[trainer.global_rank :: trainer.world_size]
        return DataLoader(TensorDataset(indices[None]), batch_size=None)

    def _trainer(self) -> lightning.Trainer:
        assert self.trainer is not None
        return self.trainer
