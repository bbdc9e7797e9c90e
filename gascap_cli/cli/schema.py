"""`gascap schema`."""

import json
import sys

from gascap_cli.cli.common import Answer
from gascap_cli.cli.terminal import Terminal, write


def command(terminal: Terminal) -> Answer:
    """Print the JSON Schema of scenario files.

    With it, an editor completes keys and marks mistakes as you type. Save it beside your scenario, and
    start the scenario with the line `# yaml-language-server: $schema=scenario.schema.json`.

    Example:
      gascap schema > scenario.schema.json
    """
    from gascap_cli.scenario.schema import json_schema

    schema = json_schema()
    if not terminal.json:  # the schema is the answer, so it is neither folded nor hidden by --quiet
        write(sys.stdout, json.dumps(schema, indent=2) + "\n")
    return Answer({"schema": schema})
