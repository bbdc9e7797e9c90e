"""Whether a matrix that someone typed is a covariance."""

import numpy as np

from gascap_cli.arrays import Floats
from gascap_cli.scenario.findings import Findings

# On the scale of correlations. Statistics printed to four decimals are off by about this much.
_ROUNDING = 1e-3
_EXACT = 1e-10


def sound_covariance(findings: Findings, matrix: Floats) -> Floats | None:
    """The symmetric part, or None if the matrix is refused. Factoring drops eigenvalues below zero."""
    symmetric = (matrix + matrix.T) / 2
    variance = np.diag(matrix)
    positive = variance[variance > 1e-100]
    # A parameter without variance has no scale of its own, so it is judged on a fine one.
    floor = 0.01 * positive.min() if positive.size else max(np.abs(matrix).max(), 1e-100)
    spread = np.sqrt(np.where(variance > 1e-100, variance, floor))
    scale = np.outer(spread, spread)
    skew = np.abs(matrix - symmetric) / scale
    lowest = np.linalg.eigvalsh(symmetric / scale)[0]
    if skew.max() <= _EXACT and lowest >= -_EXACT:
        return symmetric
    smallest = f"smallest eigenvalue is {np.linalg.eigvalsh(symmetric)[0]:.4g}"
    if skew.max() > _ROUNDING:
        row, column = (int(index) for index in np.unravel_index(skew.argmax(), skew.shape))
        cause = (
            f"The covariance is not symmetric: row {row + 1}, column {column + 1} is "
            f"{matrix[row, column]:g}, but row {column + 1}, column {row + 1} is {matrix[column, row]:g} "
            f"(its {smallest})."
        )
        findings.refuse(("loads", "covariance", row), cause, "Make the two equal.")
        return None
    if lowest < -_ROUNDING * np.sqrt(len(matrix)):
        cause = f"The covariance is not positive semidefinite: its {smallest}."
        findings.refuse(("loads", "covariance"), cause, "Look for a wrong sign or a mistyped entry.")
        return None
    flaw = "asymmetric" if skew.max() > _EXACT else "indefinite"
    findings.notes.append(f"The covariance was {flaw} by a rounding error (its {smallest}), and was mended.")
    return symmetric


def sound_correlation(
    findings: Findings, correlation: float, count: int, covariance: Floats
) -> Floats | None:
    """The correlation matrix of `count` nodes, or None if so many cannot all oppose each other so much."""
    lowest = 1 + (count - 1) * correlation
    if lowest < -_ROUNDING:
        eigenvalue = lowest * np.linalg.eigvalsh(covariance)[-1]
        cause = (
            f"With {count} nodes, a correlation of {correlation:g} makes the joint covariance indefinite: "
            f"its smallest eigenvalue is {eigenvalue:.4g}."
        )
        findings.refuse(("loads", "correlation"), cause, f"Use at least {-1 / (count - 1):.4g}.")
        return None
    if lowest < -_EXACT:
        correlation = -1 / (count - 1)
        findings.notes.append(
            f"The correlation was mended to {correlation:.6g}, the lowest that is possible."
        )
    return np.where(np.eye(count, dtype=bool), 1.0, correlation)
