"""Kernel models whose cost stays bounded: exact on small cohorts, a Nystroem approximation above `max_rows`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import linalg, optimize
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Kernel, Matern, RationalQuadratic, WhiteKernel
from sklearn.kernel_approximation import Nystroem
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVR, LinearSVR
from sklearn.utils import gen_batches

from bench.errors import InputError
from bench.learning.notes import note
from bench.types import Array

BLOCK_ROWS = 2000
SEARCH_STEPS = 25
COVARIANCES: dict[str, Callable[..., Kernel]] = {
    "squared_exponential": RBF,
    "matern52": lambda *scale: Matern(*scale, nu=2.5),
    "matern32": lambda *scale: Matern(*scale, nu=1.5),
    "exponential": lambda *scale: Matern(*scale, nu=0.5),
    "rational_quadratic": lambda scale, bounds: RationalQuadratic(np.mean(scale), 1.0, bounds, (0.01, 100.0)),
}


@dataclass(eq=False, repr=False)
class SupportVectors(RegressorMixin, BaseEstimator):
    """Support vector regression with a `linear`, `poly` or `rbf` kernel. `C` and `epsilon` are in mmHg.

    `gamma` is a number, `scale` or `auto`, as in scikit-learn. The linear kernel is never approximated.
    """

    kernel: str = "rbf"
    C: float = 10.0
    epsilon: float = 1.0
    gamma: float | str = "scale"
    degree: int = 2
    max_rows: int = 3000
    landmarks: int = 600
    random_state: int | None = None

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


@dataclass(eq=False, repr=False)
class GaussianProcess(RegressorMixin, BaseEstimator):
    """The posterior mean of a Gaussian process with a constant prior mean and one of `COVARIANCES`.

    The kernel's parameters maximise the marginal likelihood of at most `search_rows` rows. `noise` is the share of the
    label variance that is noise (None: fitted too). `ard` gives each feature its own length scale, in every kernel but
    the rational quadratic.
    """

    kernel: str = "matern52"
    noise: float | None = None
    ard: bool = False
    search_rows: int = 400
    max_rows: int = 3000
    landmarks: int = 1000
    random_state: int | None = None

    def fit(self, x: Array, y: Array) -> Self:
        shuffled = np.random.default_rng(self.random_state).permutation(len(x))
        self.offset_, sd = y.mean(), y.std() or 1.0
        centred = y - self.offset_
        if len(x) > self.search_rows:
            note(f"The Gaussian process's kernel parameters were fitted on {self.search_rows:,} of the training rows.")
        sample = shuffled[: self.search_rows]
        self.covariance_, self.noise_ = self._search(x[sample], centred[sample] / sd)
        if len(x) <= self.max_rows:
            self.rows_ = x
            self.weights_ = linalg.solve(self.covariance_(x) + self.noise_ * np.eye(len(x)), centred, assume_a="pos")
        else:
            _note_approximation("the Gaussian process", self.max_rows, self.landmarks)
            self.rows_ = x[shuffled[: self.landmarks]]
            self.weights_ = self._landmark_weights(x, centred)
        return self

    def predict(self, x: Array) -> Array:
        blocks = [self.covariance_(x[block], self.rows_) @ self.weights_ for block in gen_batches(len(x), BLOCK_ROWS)]
        return np.concatenate(blocks) + self.offset_

    def _search(self, x: Array, y: Array) -> tuple[Kernel, float]:
        if self.kernel not in COVARIANCES:
            raise InputError(f"A Gaussian process has no kernel '{self.kernel}'. Use one of {', '.join(COVARIANCES)}.")
        start = np.sqrt(x.shape[1])
        shape = COVARIANCES[self.kernel](np.full(x.shape[1], start) if self.ard else start, (0.01, 1000.0))
        noise = WhiteKernel(0.5, (1e-4, 10.0)) if self.noise is None else WhiteKernel(self.noise, "fixed")
        kernel = ConstantKernel(0.5, (1e-3, 100.0)) * shape + noise
        found = GaussianProcessRegressor(kernel, optimizer=_short_search).fit(x, y).kernel_
        return found.k1, found.k2.noise_level

    def _landmark_weights(self, x: Array, y: Array) -> Array:
        """Subset of regressors: every row informs the weights, and only the landmarks carry one."""
        prior = self.covariance_(self.rows_)
        system, moments = self.noise_ * prior, np.zeros(len(prior))
        for block in gen_batches(len(x), BLOCK_ROWS):
            cross = self.covariance_(x[block], self.rows_)
            system += cross.T @ cross
            moments += cross.T @ y[block]
        # Identical landmarks make the system singular.
        jitter = 1e-12 * np.trace(system) * np.eye(len(system))
        return linalg.cho_solve(linalg.cho_factor(system + jitter), moments)


def _short_search(objective: Callable[..., Any], start: Array, bounds: Array) -> tuple[Array, float]:
    found = optimize.minimize(
        objective, start, method="L-BFGS-B", jac=True, bounds=bounds, tol=1e-5, options={"maxiter": SEARCH_STEPS}
    )
    return found.x, found.fun


def _note_approximation(model: str, max_rows: int, landmarks: int) -> None:
    note(f"Above {max_rows:,} training rows, {model} used a Nystroem kernel approximation with {landmarks} landmarks.")
