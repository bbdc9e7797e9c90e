"""What `check` prints: the verdict, and where the failing days fail."""

from collections import Counter

from gascap_cli.capacity.records import Check
from gascap_cli.cli.terminal import Terminal
from gascap_cli.phrases import counted
from gascap_cli.results import words
from gascap_cli.results.stored import FAILED_DAYS
from gascap_cli.results.subject import Subject
from gascap_cli.units import BAR

MOST_DATES = 40
MOST_BOUNDS = 5


def show_check(terminal: Terminal, subject: Subject, check: Check) -> None:
    scenario = subject.scenario
    kind = "the solved capacity" if subject.result else "not a solved result of this scenario"
    terminal.say(f"{scenario.name}: checked {subject.table} ({kind})", "")
    if check.trials:
        _show_trials(terminal, check)
        terminal.say()
    if check.failures:
        if check.kind == "history":
            _show_dates(terminal, check, scenario.day_start)
        else:
            _show_bounds(terminal, check)
        terminal.say()
    terminal.say(words.check_sentence(check))
    if check.passed and check.probability.estimate < check.probability.target:
        terminal.say("The estimate is under the target, but a check fails only when it is clearly under.")
    terminal.say()
    terminal.warn(*check.warnings)


def _show_trials(terminal: Terminal, check: Check) -> None:
    held = {(trial.pattern, trial.grid): f"{100 * trial.probability:.2f}%" for trial in check.trials}
    patterns, grids = (list(dict.fromkeys(labels)) for labels in zip(*held, strict=True))
    rows = ([pattern, *(held.get((pattern, grid), "") for grid in grids)] for pattern in patterns)
    terminal.say("Share of days that hold, by what the newcomers do and by grid:")
    terminal.table(["Newcomers", *grids], rows)


def _show_dates(terminal: Terminal, check: Check, day_start: int) -> None:
    rows = (
        [
            failure.day,
            words.clock_at(violation.time, day_start),
            violation.node,
            f"{words.BOUND_NAMES[violation.bound]} of {violation.limit / BAR:.6g} bar",
            f"{violation.pressure / BAR:.2f} bar" if violation.pressure > 0 else "collapsed",
        ]
        for failure in check.failures[:MOST_DATES]
        for violation in [failure.violation]
    )
    terminal.table(["Failed gas day", "Time", "Node", "Bound", "pressure"], rows, text_columns=4)
    if len(check.failures) > MOST_DATES:
        terminal.say(f"  {FAILED_DAYS} lists all {len(check.failures):,} dates.")


def _show_bounds(terminal: Terminal, check: Check) -> None:
    counts = Counter((failure.violation.node, failure.violation.bound) for failure in check.failures)
    rows = [[node, words.BOUND_NAMES[bound], f"{days:,}"] for (node, bound), days in counts.most_common()]
    terminal.table(["Node", "Bound broken most", "failed days"], rows[:MOST_BOUNDS], text_columns=2)
    if len(rows) > MOST_BOUNDS:
        terminal.say(f"  {FAILED_DAYS} has {counted(len(rows) - MOST_BOUNDS, 'more bound')}.")
