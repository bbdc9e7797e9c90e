"""`gascap plot`."""

from pathlib import Path
from typing import Annotated

import typer

from gascap_cli.cli.common import Answer, OutputOption, SeedOption
from gascap_cli.cli.terminal import Terminal
from gascap_cli.files.names import OUTPUTS

Folders = Annotated[
    list[Path] | None, typer.Argument(metavar="[DIR]...", help="Result folders. Default: the newest result.")
]


def command(
    terminal: Terminal, folders: Folders = None, output: OutputOption = None, seed: SeedOption = None
) -> Answer:
    """Draw a result, or compare several.

    One result gets its loads, complete scenarios, worst case and pressures, in its own folder. Several
    get one picture of their capacities, in outputs/comparison/.

    Example:
      gascap plot outputs/vnet_transient
      gascap plot outputs/vnet_quasistatic outputs/vnet_transient
    """
    from gascap_cli.figures.gallery import comparison_pictures, result_pictures
    from gascap_cli.files.publish import publish
    from gascap_cli.results import words
    from gascap_cli.results.folder import newest_result, open_result

    if not folders:
        folders = [newest_result()]
        terminal.say(f"Drawing the newest result, {folders[0]}.")
    results = [open_result(folder) for folder in {folder.resolve(): folder for folder in folders}.values()]
    for result in results:
        where = f"{result.folder}: " if len(results) > 1 else ""
        terminal.warn(*(where + warning for warning in result.warnings))
        if result.solution.capacity is None:
            answer = words.answer_sentence(result.scenario, result.solution)
            terminal.note(f"{where}{answer} There is no capacity to draw.")

    if len(results) > 1:
        folder = output or OUTPUTS / "comparison"
        paths = publish(folder, comparison_pictures(results), group="comparison")
    else:
        result = results[0]
        with terminal.computing() as progress:
            progress("Drawing", 0.0)
            pictures = result_pictures(result, result.solution.seed if seed is None else seed)
        folder = output or result.folder
        paths = publish(folder, pictures, group="plot")
    terminal.wrote(paths)
    return Answer({"results": [result.folder for result in results], "folder": folder, "files": paths})
