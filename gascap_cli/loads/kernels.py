"""Daily load curves from their parameters, and the way back for gradients.

`parameters` is (blocks, series, 7 or 24, LANES), and `loads` is (blocks, steps, series, LANES).
"""

from gascap_cli.arrays import HOURS, Floats
from gascap_cli.jit import inline, kernel
from gascap_cli.jit.elementary import exp
from gascap_cli.jit.lanes import Lanes, any_of, fabs, larger, rows, same, where


@inline
def _bell_start(sharpness: Lanes, centre: Lanes, dt: float) -> tuple[Lanes, Lanes, Lanes]:
    """The bell at the first step, its ratio to the next step, and the constant ratio of those ratios."""
    gap = dt - centre
    return (
        exp(0.0 - sharpness * gap * gap),
        exp(sharpness * -dt * (2.0 * gap + dt)),
        exp(sharpness * (-2 * dt * dt)),
    )


@inline
def _underflows(sharpness: Lanes, centre: Lanes) -> bool:
    reach = fabs(centre - HOURS / 2) + (HOURS / 2 + 1)
    return any_of(sharpness * reach * reach > 690.0)


@kernel
def two_peak_loads(parameters: Floats, scale: Floats, loads: Floats) -> None:
    steps = loads.shape[1]
    dt = HOURS / steps
    for block in range(len(loads)):
        out = rows(loads)[block]
        for s in range(len(scale)):
            x = rows(parameters)[block][s]
            base, height1, height2 = x[0] * scale[s], x[1] * scale[s], x[4] * scale[s]
            sharpness1, sharpness2 = exp(x[2]), exp(x[5])
            if _underflows(sharpness1, x[3]) or _underflows(sharpness2, x[6]):
                for t in range(steps):
                    gap1, gap2 = (t + 1) * dt - x[3], (t + 1) * dt - x[6]
                    bell1, bell2 = exp(0.0 - sharpness1 * gap1 * gap1), exp(0.0 - sharpness2 * gap2 * gap2)
                    out[t][s] = larger(base + height1 * bell1 + height2 * bell2, 0.0)
                continue
            bell1, ratio1, decay1 = _bell_start(sharpness1, x[3], dt)
            bell2, ratio2, decay2 = _bell_start(sharpness2, x[6], dt)
            for t in range(steps):
                out[t][s] = larger(base + height1 * bell1 + height2 * bell2, 0.0)
                bell1, bell2 = bell1 * ratio1, bell2 * ratio2
                ratio1, ratio2 = ratio1 * decay1, ratio2 * decay2


@kernel
def two_peak_gradient(parameters: Floats, scale: Floats, by_load: Floats, by_parameter: Floats) -> None:
    """`by_load` must already be zero wherever the load was cut off at zero."""
    steps = by_load.shape[1]
    for block in range(len(by_load)):
        for s in range(len(scale)):
            x, out = rows(parameters)[block][s], rows(by_parameter)[block][s]
            for first in (1, 4):
                sharpness = exp(x[first + 1])
                total = moment0 = moment1 = moment2 = same(0.0)
                for t in range(steps):
                    weight = rows(by_load)[block][t][s] * scale[s]
                    if any_of(fabs(weight) > 0.0):
                        gap = (t + 1) * HOURS / steps - x[first + 2]
                        exponent = sharpness * gap * gap
                        term = where(exponent < 100.0, weight * exp(0.0 - exponent), 0.0)
                        total, moment0 = total + weight, moment0 + term
                        moment1, moment2 = moment1 + term * gap, moment2 + term * exponent
                out[0], out[first] = total, moment0
                out[first + 1] = 0.0 - x[first] * moment2
                out[first + 2] = 2.0 * x[first] * sharpness * moment1


@kernel
def hourly_loads(parameters: Floats, scale: Floats, loads: Floats) -> None:
    per_hour = loads.shape[1] // HOURS
    for block in range(len(loads)):
        for t in range(loads.shape[1]):
            for s in range(len(scale)):
                rows(loads)[block][t][s] = larger(rows(parameters)[block][s][t // per_hour] * scale[s], 0.0)


@kernel
def hourly_gradient(parameters: Floats, scale: Floats, by_load: Floats, by_parameter: Floats) -> None:
    per_hour = by_load.shape[1] // HOURS
    for block in range(len(by_load)):
        for t in range(by_load.shape[1]):
            for s in range(len(scale)):
                rows(by_parameter)[block][s][t // per_hour] += rows(by_load)[block][t][s] * scale[s]
