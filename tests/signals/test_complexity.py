import numpy as np
import pytest

from bench.signals import complexity
from benchmarks.complexity import our_measures, peer_measures

NOISE = np.random.default_rng(0).normal(size=(1, 3000))


@pytest.mark.slow
def test_the_chaotic_features_agree_with_antropy_and_neurokit():
    noise = NOISE.reshape(6, 500)
    windows = np.r_[noise[:2], noise[2:4].cumsum(axis=1), np.sin(np.arange(500) / 9) + 0.02 * noise[4:]]
    ours, peers = our_measures(windows), peer_measures()
    assert ours.keys() == peers.keys()
    for name, peer in peers.items():
        assert ours[name] == pytest.approx([peer(window) for window in windows], abs=1e-7), name


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, 3])
def test_other_template_orders_agree_with_neurokit(order):
    import neurokit2 as nk

    x = NOISE[:, :300].cumsum(axis=1)
    ours = [*complexity.template_entropies(x, order, 0.3), complexity.fuzzy_entropy(x, order, 0.3)]
    peers = (nk.entropy_sample, nk.entropy_approximate, nk.entropy_fuzzy)
    assert np.ravel(ours) == pytest.approx([peer(x[0], dimension=order, tolerance=0.3 * x.std())[0] for peer in peers])


def test_white_noise_has_the_values_of_theory():
    """Two normal samples lie within 0.2 SD of each other with probability erf(0.1) = 0.1125."""
    assert complexity.template_entropies(NOISE, 2, 0.2)[0] == pytest.approx(-np.log(0.1125), abs=0.05)
    assert complexity.permutation_entropy(NOISE, 4) == pytest.approx(1, abs=0.01)
    assert complexity.higuchi_dimension(NOISE, 10) == pytest.approx(2, abs=0.02)
    assert complexity.higuchi_dimension(NOISE.cumsum(axis=1), 10) == pytest.approx(1.5, abs=0.05)


def test_a_line_has_dimension_one_and_an_even_histogram():
    line = np.arange(160.0)[None]
    assert complexity.higuchi_dimension(line, 10) == pytest.approx(1)
    assert complexity.katz_dimension(line) == pytest.approx(1)
    assert complexity.histogram_entropy(line, 16) == pytest.approx(4)
    assert complexity.permutation_entropy(line, 3) == 0


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_flat_and_missing_signals_have_no_complexity(value):
    with np.errstate(all="ignore"):
        assert np.isnan(list(our_measures(np.full((1, 200), value)).values())).all()
