import numpy as np
import pytest
from scipy.stats import qmc

from gascap_cli.chance.sobol import BITS, SOBOL_COORDINATES, Sobol, direction_numbers


def test_the_unscrambled_points_are_scipys():
    points = np.zeros((1, SOBOL_COORDINATES), dtype=np.int64)
    for row in direction_numbers()[:14]:
        points = np.concatenate([points, points ^ row])
    theirs = qmc.Sobol(SOBOL_COORDINATES, scramble=False, bits=BITS).random_base2(14) * 2**BITS
    index = np.arange(len(points))
    assert np.array_equal(points[index ^ (index >> 1)], theirs)  # scipy goes in Gray code order


def test_scrambled_points_stay_stratified_in_every_coordinate():
    sobol = Sobol(60, np.random.default_rng(0))
    first, second = sobol.draw(256), sobol.draw(256)
    assert (np.arange(256) == np.sort((first * 256).astype(int), axis=0).T).all()
    both = np.vstack([first, second])
    cells = (both[:, 0] * 32).astype(int) * 16 + (both[:, 1] * 16).astype(int)
    assert len(set(cells)) == 512


def test_single_points_are_uniform_over_seeds():
    points = np.array([Sobol(40, np.random.default_rng(seed)).draw(4)[3] for seed in range(1500)])
    assert points.mean(axis=0) == pytest.approx(0.5, abs=0.03)
    assert np.abs(np.corrcoef(points.T) - np.eye(40)).max() < 0.11
