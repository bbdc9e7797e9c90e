"""The few error types. Each maps to one exit code."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: what it is, how to mend it, and where."""

    cause: str
    remedy: str = ""
    file: str = ""
    line: int | None = None
    key: str = ""

    def __str__(self) -> str:
        line = "" if self.line is None else f"line {self.line}"
        place = ", ".join(part for part in (self.file, line, self.key) if part)
        text = " ".join(part for part in (self.cause, self.remedy) if part)
        return f"{place}: {text}" if place else text


class GascapError(Exception):
    """Base of the errors that gascap raises on purpose."""


class InputError(GascapError):
    """The input cannot be used (exit code 2). Carries every fault that was found."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(str(fault) for fault in self.faults)


class NumericalError(GascapError):
    """A computation gave no trustworthy answer (exit code 3)."""
