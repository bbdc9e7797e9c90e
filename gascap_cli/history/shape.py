"""How a daily total is spread over the hours."""

from collections.abc import Sequence

import numpy as np

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.errors import Fault, InputError
from gascap_cli.loads.fit_two_peak import MIDPOINTS
from gascap_cli.loads.model import two_peak_curve

# Section 2.4 of doi:10.20347/WIAS.PREPRINT.3066: an Austrian winter weekday, from midnight.
_PAPER_MEAN = np.array([10.8679, 5.0149, -2.7452, 8.8464, 4.4975, -3.2350, 18.1880])


def day_shape(shape: str | Sequence[float], day_start: int) -> Floats:
    """24 numbers with mean 1, from the start of the gas day."""
    remedy = "Give flat, paper, or 24 numbers between commas for the hours from the day's start."
    if isinstance(shape, str):
        if shape.lower() == "flat":
            return np.ones(HOURS)
        if shape.lower() == "paper":
            curve = two_peak_curve(_PAPER_MEAN, (MIDPOINTS + day_start / 60) % HOURS)
            return curve / curve.mean()
    try:
        numbers = np.array(shape.replace(",", " ").split() if isinstance(shape, str) else shape, dtype=float)
    except ValueError:
        raise InputError(Fault(f"'{shape}' is not a shape.", remedy, key="--shape")) from None
    if numbers.shape != (HOURS,):
        raise InputError(Fault(f"The shape has {numbers.size} numbers.", remedy, key="--shape"))
    if not (np.isfinite(numbers.sum()) and numbers.min() >= 0 and numbers.max() > 0):
        cause = "The shape's numbers must be finite, none below zero, and not all zero."
        raise InputError(Fault(cause, remedy, key="--shape"))
    return numbers / numbers.mean()
