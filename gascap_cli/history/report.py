"""What was read, mended and left out."""

from collections import Counter
from dataclasses import dataclass, field

from gascap_cli.history.names import counted


@dataclass
class Report:
    """Counts are kept by reason, each with the first place where it applies."""

    rows: int = 0
    rows_left_out: Counter[str] = field(default_factory=Counter)
    days_left_out: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def skip_rows(self, reason: str, count: int, example: str) -> None:
        self.rows_left_out[reason] += count
        self.examples.setdefault(reason, example)

    def skip_days(self, reason: str, count: int, example: str = "") -> None:
        if count:
            self.days_left_out[reason] += count
            self.examples.setdefault(reason, example)

    def left_out(self) -> list[str]:
        """A sentence for each reason."""
        return [
            f"Left out {counted(count, noun)}: {reason}"
            + (f" (first: {self.examples[reason]})." if self.examples[reason] else ".")
            for noun, counts in (("row", self.rows_left_out), ("day", self.days_left_out))
            for reason, count in counts.items()
        ]
