"""The scenario format as a JSON Schema, for editors."""

from typing import Any

from gascap_cli.scenario.keys import ScenarioKeys


def json_schema() -> dict[str, Any]:
    schema = ScenarioKeys.model_json_schema(by_alias=True)
    for section in (schema, *schema["$defs"].values()):
        section["description"] = " ".join(section["description"].split())
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "gascap scenario"}
