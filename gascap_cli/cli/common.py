"""What the commands share.

A command is a function `command(terminal: Terminal, <typer parameters>) -> Answer`. `main` adds --json,
--quiet and --debug to it. Its docstring is its help, and ends with a paragraph that begins "Example".
It imports what is heavy inside its body, so that the help stays quick.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from gascap_cli.files.names import OUTPUTS, run_name

OutputOption = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="DIR", help="The output folder. Default: outputs/<input's name>/."
    ),
]
SeedOption = Annotated[
    int | None, typer.Option(min=0, max=2**32 - 1, metavar="N", help="Draw other random days.")
]


@dataclass(frozen=True)
class Answer:
    """How a command ends."""

    document: Mapping[str, Any]  # what --json prints; paths, arrays and NaN may be left as they are
    exit_code: int = 0  # 1 when the answer is no


def output_folder(output: Path | None, source: Path) -> Path:
    """The folder that -o names, or else the default one for this input file."""
    return output or OUTPUTS / run_name(source)
