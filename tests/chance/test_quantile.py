import numpy as np
import pytest
from scipy.stats import norm

from gascap_cli.chance.quantile import quantile, shifted_sample, smooth_quantile


def test_blur_acts_like_added_noise():
    values = norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    edge = smooth_quantile(values, np.full(20_000, 1 / 20_000), 0.9, 0.3)
    assert edge.value == pytest.approx(norm.ppf(0.9, scale=np.hypot(1, 0.3)), abs=1e-3)
    assert edge.density == pytest.approx(norm.pdf(edge.value, scale=np.hypot(1, 0.3)), rel=2e-3)


def test_shares_are_the_derivatives():
    rng = np.random.default_rng(1)
    values, weights, change = rng.normal(size=200), rng.dirichlet(np.ones(200)), rng.normal(size=200)
    up, down = (smooth_quantile(values + step * change, weights, 0.8, 0.2).value for step in (1e-4, -1e-4))
    assert smooth_quantile(values, weights, 0.8, 0.2).shares @ change == pytest.approx(
        (up - down) / 2e-4, abs=1e-4
    )


def test_a_shifted_sample_finds_a_far_quantile_from_few_points():
    shifts = 3.2 * np.eye(12)[:2]
    z, weights = shifted_sample(np.eye(12, 3), shifts, 2048, np.random.SeedSequence(0))
    assert quantile(z[:, :2].max(axis=1), weights, 0.999) == pytest.approx(norm.ppf(np.sqrt(0.999)), abs=0.02)
    assert weights @ z**2 == pytest.approx(1.0, abs=0.15)
