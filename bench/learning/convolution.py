"""A small 1-D convolutional network on waveforms. Needs the `deep` extra, which is imported only to fit or predict."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils import gen_batches

from bench.learning.validation import usable
from bench.types import Array, Split

CHANNELS = (1, 16, 32, 32)
POSITIONS = 8  # kept after pooling: where in the beat a shape occurs is part of the signal


@dataclass(eq=False, repr=False)
class ConvolutionalNetwork(RegressorMixin, BaseEstimator):
    """Three strided convolutions and one dense layer, trained with Adam. Each row of `x` is one waveform.

    The number of epochs, at most `epochs`, is the one with the lowest MAE on the first split in `cv`; the search ends
    after `patience` epochs without a gain. The network is then trained again on all rows.
    """

    epochs: int = 30
    batch_size: int = 32
    dropout: float = 0.2
    hidden_units: int = 128
    learning_rate: float = 0.001
    patience: int = 5
    cv: list[Split] | None = None
    random_state: int | None = None

    def fit(self, x: Array, y: Array) -> Self:
        self.offset_, self.scale_ = y.mean(), y.std() or 1.0
        y = (y - self.offset_) / self.scale_
        train, test = usable(self.cv, len(x))[0]
        errors = []
        with _isolated(self.random_state):
            for network in islice(self._train(x[train], y[train]), self.epochs):
                errors.append(np.abs(_apply(network, x[test]) - y[test]).mean())
                self.epochs_ = int(np.argmin(errors)) + 1
                if len(errors) - self.epochs_ >= self.patience:
                    break
            *_, self.network_ = islice(self._train(x, y), self.epochs_)
        return self

    def predict(self, x: Array) -> Array:
        with _isolated(self.random_state):
            return _apply(self.network_, x) * self.scale_ + self.offset_

    def _train(self, x: Array, y: Array) -> Iterator[Any]:
        """Yield the network after each epoch, without end."""
        import torch

        network = self._build()
        optimiser = torch.optim.Adam(network.parameters(), lr=self.learning_rate)
        waves, labels = torch.tensor(x[:, None], dtype=torch.float32), torch.tensor(y[:, None], dtype=torch.float32)
        while True:
            network.train()
            for batch in torch.randperm(len(x)).split(self.batch_size):
                optimiser.zero_grad()
                torch.nn.functional.smooth_l1_loss(network(waves[batch]), labels[batch]).backward()
                optimiser.step()
            yield network.eval()

    def _build(self) -> Any:
        from torch import nn

        layers = []
        for inputs, outputs in pairwise(CHANNELS):
            layers += [nn.Conv1d(inputs, outputs, kernel_size=7, stride=2, padding=3), nn.ReLU()]
        return nn.Sequential(
            *layers,
            nn.AdaptiveAvgPool1d(POSITIONS),
            nn.Flatten(),
            nn.Linear(CHANNELS[-1] * POSITIONS, self.hidden_units),
            nn.ReLU(),
            nn.Dropout(self.dropout),
            nn.Linear(self.hidden_units, 1),
        )


def _apply(network: Any, x: Array) -> Array:
    import torch

    with torch.no_grad():
        blocks = [network(torch.tensor(x[block, None], dtype=torch.float32)) for block in gen_batches(len(x), 1024)]
    return torch.cat(blocks).numpy().ravel().astype(np.float64)


@contextmanager
def _isolated(seed: int | None) -> Iterator[None]:
    """One thread and a seed of our own. PyTorch keeps both globally, so the caller's are put back."""
    import torch

    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed or 0)
            yield
    finally:
        torch.set_num_threads(threads)
