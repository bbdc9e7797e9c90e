import numpy as np
import pytest
from scipy.stats import chi2, ncx2, norm

from gascap_cli.chance.gaussian import Gaussian
from gascap_cli.chance.radial import Decomposition, Derivatives, radial_dimensions
from gascap_cli.loads.model import covariance_factor

# From the tests of JointChance.jl: P(x <= UPPER) = 0.90538.
MEAN, UPPER = np.array([5.0, 2, 4, 3]), np.array([8.0, 6, 7, 5])
COVARIANCE = np.array(
    [[2, 0.5, 0.3, -0.1], [0.5, 2.2, 0.7, 0.4], [0.3, 0.7, 1.6, -0.2], [-0.1, 0.4, -0.2, 1.8]]
)
OUTSIDE = Gaussian(MEAN, covariance_factor(COVARIANCE))


def estimate(gaussian, excess, radial, lines=1024, derivatives=None, seed=0, accuracy=1e-5):
    decomposition = Decomposition(gaussian, np.eye(gaussian.dimension), radial, seed, accuracy)
    return decomposition.estimate(excess, lines, derivatives)


def standard(size):
    return Gaussian(np.zeros(size), np.eye(size))


@pytest.mark.parametrize("radial", [1, 2, 3, 4])
def test_a_published_probability(radial):
    found = estimate(OUTSIDE, lambda x: (x - UPPER).max(axis=1), radial, lines=8192)
    assert found.value == pytest.approx(0.90538, abs=4e-4 if radial < 4 else 5e-5)


@pytest.mark.parametrize("radial", [1, 2, 5])
@pytest.mark.parametrize("distance", [1.3, 0.0, -0.8, -2.5])
def test_a_half_space_with_the_mean_inside_on_and_beyond_its_boundary(radial, distance):
    normal = np.array([3.0, 1, 1, -1, 2]) / 4
    found = estimate(standard(5), lambda x: x @ normal - distance, radial, lines=8192)
    assert found.value == pytest.approx(norm.cdf(distance), abs=3e-4)


@pytest.mark.parametrize("size", [1, 3, 60])
def test_a_shell_is_a_union_of_intervals_without_the_mean(size):
    inner, outer = np.sqrt(chi2.ppf([0.3, 0.9], size))

    def excess(x):
        radius = np.linalg.norm(x, axis=1)
        return np.maximum(inner - radius, radius - outer)

    assert estimate(standard(size), excess, size, lines=32).value == pytest.approx(0.6, abs=1e-5)


def test_a_small_ball_away_from_the_mean_is_found_between_scanned_positions():
    centre = np.array([1.0, 0.3])
    found = estimate(standard(2), lambda x: np.linalg.norm(x - centre, axis=1) - 0.3, 2)
    assert found.value == pytest.approx(ncx2.cdf(0.09, 2, centre @ centre), rel=0.01)


def test_neither_a_jump_nor_a_flat_stretch_moves_a_crossing():
    for excess in (lambda x: np.where(x[:, 0] > 0.7, 5.0, -1e-9), lambda x: np.maximum(x[:, 0] - 0.7, -1e-9)):
        assert estimate(standard(1), excess, 1, lines=32).value == pytest.approx(norm.cdf(0.7), abs=1e-5)


def test_a_singular_covariance_uses_its_rank():
    twins = Gaussian(np.zeros(3), covariance_factor(np.array([[4.0, 4, 0], [4, 4, 0], [0, 0, 0]])))
    assert twins.dimension == 1
    assert estimate(twins, lambda x: x.sum(axis=1) - 4, 1, lines=32).value == pytest.approx(
        norm.cdf(1), abs=1e-6
    )


@pytest.mark.parametrize(("bound", "expected"), [(2.0, 1.0), (1.0, 1.0), (0.5, 0.0)])
def test_nothing_random(bound, expected):
    assert estimate(Gaussian(np.ones(1), np.zeros((1, 0))), lambda x: x[:, 0] - bound, 0).value == expected


@pytest.mark.parametrize("upper", [UPPER, MEAN - [0.5, -1, 0, -2]])
def test_the_gradient_matches_finite_differences(upper):
    def binding(x):
        return np.eye(4)[(x - upper).argmax(axis=1)]

    def probability(bounds, derivatives=None):
        return estimate(OUTSIDE, lambda x: (x - bounds).max(axis=1), 4, 256, derivatives, accuracy=1e-10)

    gradient = probability(upper, Derivatives(binding, lambda x, weights: -weights @ binding(x))).gradient
    steps = 1e-4 * np.eye(4)
    differences = [
        (probability(upper + step).value - probability(upper - step).value) / 2e-4 for step in steps
    ]
    assert gradient == pytest.approx(differences, rel=0.01)


def test_the_interval_covers_the_truth_about_95_times_in_100():
    found = [estimate(OUTSIDE, lambda x: (x - UPPER).max(axis=1), 2, 32, seed=seed) for seed in range(100)]
    assert 88 <= sum(abs(each.value - 0.90538) <= each.margin for each in found) <= 99


def test_independent_bottlenecks_each_get_a_radial_dimension():
    assert radial_dimensions(np.eye(6)[[0] * 50], np.eye(6)) == 1
    assert radial_dimensions(np.eye(6)[[0, 1, 2] * 20], np.eye(6)) == 3
