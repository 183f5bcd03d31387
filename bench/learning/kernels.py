"""Kernel models whose cost stays bounded: exact on small cohorts, a Nystroem approximation above `max_rows`."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.kernel_approximation import Nystroem
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVR, LinearSVR

from bench.learning.notes import note
from bench.types import Array


class SupportVectors(RegressorMixin, BaseEstimator):
    """Support vector regression with a `linear`, `poly` or `rbf` kernel. `C` and `epsilon` are in mmHg.

    `gamma` is a number, `scale` or `auto`, as in scikit-learn. The linear kernel is never approximated.
    """

    def __init__(
        self,
        kernel: str = "rbf",
        C: float = 10.0,
        epsilon: float = 1.0,
        gamma: float | str = "scale",
        degree: int = 2,
        max_rows: int = 3000,
        landmarks: int = 600,
        random_state: int | None = None,
    ) -> None:
        self.kernel = kernel
        self.C = C
        self.epsilon = epsilon
        self.gamma = gamma
        self.degree = degree
        self.max_rows = max_rows
        self.landmarks = landmarks
        self.random_state = random_state

    def fit(self, x: Array, y: Array) -> Self:
        named: dict[Any, float] = {"scale": 1 / (x.shape[1] * (x.var() or 1.0)), "auto": 1 / x.shape[1]}
        kernel = {"kernel": self.kernel, "gamma": named.get(self.gamma, self.gamma), "degree": self.degree, "coef0": 1}
        linear = LinearSVR(C=self.C, epsilon=self.epsilon, tol=0.01, random_state=self.random_state)
        if self.kernel == "linear":
            self.model_ = linear
        elif len(x) <= self.max_rows:
            self.model_ = SVR(C=self.C, epsilon=self.epsilon, **kernel)
        else:
            _note_approximation("SVR", self.max_rows, self.landmarks)
            landmarks = Nystroem(n_components=min(self.landmarks, len(x)), random_state=self.random_state, **kernel)
            self.model_ = make_pipeline(landmarks, linear)
        # LinearSVR penalises its intercept, which would pull predictions towards 0 mmHg.
        self.offset_ = float(np.median(y))
        self.model_.fit(x, y - self.offset_)
        return self

    def predict(self, x: Array) -> Array:
        return self.model_.predict(x) + self.offset_


def _note_approximation(model: str, max_rows: int, landmarks: int) -> None:
    note(f"Above {max_rows:,} training rows, {model} used a Nystroem kernel approximation with {landmarks} landmarks.")
