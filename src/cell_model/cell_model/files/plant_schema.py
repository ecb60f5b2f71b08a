"""The plant file's JSON Schema, for editors."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from cell_model.files.plant_file import PlantDocument
from cell_model.plant.time_off import TimeOff

_TEXT = {"type": "string"}


class _AsTyped(GenerateJsonSchema):
    """Widens the schema to what the reader accepts: 007 as an id, 15m as a time, text as a list."""

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        return {"type": ["string", "number", "boolean"]}

    def function_before_schema(
        self, schema: core_schema.BeforeValidatorFunctionSchema
    ) -> JsonSchemaValue:
        parsed = super().function_before_schema(schema)
        return {"anyOf": [parsed, _TEXT]} if parsed.get("type") in ("number", "array") else parsed

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        parsed = super().model_schema(schema)
        return parsed | {"type": ["object", "string"]} if schema["cls"] is TimeOff else parsed

    def function_plain_schema(
        self, schema: core_schema.PlainValidatorFunctionSchema
    ) -> JsonSchemaValue:
        return {"type": ["string", "number"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def plant_schema() -> dict[str, Any]:
    """Return the schema. It checks keys and kinds; `cell check` does the rest."""
    schema = PlantDocument.model_json_schema(schema_generator=_AsTyped)
    return {"$schema": _AsTyped.schema_dialect, **schema, "title": "cobot-cell plant"}
