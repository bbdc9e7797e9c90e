"""The sweep's one table, and its curve."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields

from gascap_cli.figures.sweep import sweep_png
from gascap_cli.files.csv_out import csv_text
from gascap_cli.results import words
from gascap_cli.results.folder import Result
from gascap_cli.sweep.jobs import Failure
from gascap_cli.sweep.run import Ending

TABLE = "sweep.csv"
PICTURE = "sweep.png"


@dataclass(frozen=True)
class Row:
    """The fields are the columns of sweep.csv."""

    scenario: str
    probability: float | None
    status: str
    objective: float | None = None
    objective_kind: str | None = None
    mean_capacity_kg_per_s: float | None = None
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    folder: str | None = None
    reason: str = ""
    warnings: str = ""


def row_of(ending: Ending) -> Row:
    case, result = ending.case, ending.result
    if isinstance(result, Failure):
        return Row(case.name, case.level, "failed", reason=result.reason)
    solution = result.solution
    capacity = solution.capacity
    return Row(
        scenario=case.name,
        probability=case.level,
        status=solution.status,
        objective=None if capacity is None else round(solution.objective, 6),
        objective_kind=result.scenario.offer.objective,
        mean_capacity_kg_per_s=None if capacity is None else round(float(capacity.sum(axis=0).mean()), 6),
        estimate=round(solution.probability.estimate, 8),
        lower=round(solution.probability.lower, 8),
        upper=round(solution.probability.upper, 8),
        folder=case.folder.name,
        reason=words.answer_sentence(result.scenario, solution) if capacity is None else "",
        warnings=" ".join(solution.warnings),
    )


def sweep_files(endings: Sequence[Ending]) -> dict[str, bytes | str]:
    rows = [row_of(ending) for ending in endings]
    measures = {words.objective_name(e.result.scenario) for e in endings if isinstance(e.result, Result)}
    alike = len(measures) == 1  # a sum and a geometric mean do not belong on one axis
    curves: dict[str, list[tuple[float, float | None]]] = {}
    for row in rows:
        if row.probability is not None:
            value = row.objective if alike else row.mean_capacity_kg_per_s
            curves.setdefault(row.scenario, []).append((row.probability, value))
    label = measures.pop() if alike else "Capacity of all exits in the average hour"
    return {
        TABLE: csv_text([column.name for column in fields(Row)], map(astuple, rows)),
        PICTURE: sweep_png(curves, f"{label} (kg/s)"),
    }
