"""The OpenAPI document, made from the operations."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from worker_hmi.api import history, limits, order_lists, overview, questions, records
from worker_hmi.api.command_routes import declared_routes
from worker_hmi.api.operation import OpenTo, Operation
from worker_hmi.views.documents import Answer

_DECLARED = declared_routes()
_GROUPS = {
    "cell": (*overview.OPERATIONS, *_DECLARED.pop("control")),
    "orders": (
        *_DECLARED.pop("orders"),
        *history.OPERATIONS,
        *questions.OPERATIONS,
        *records.OPERATIONS,
    ),
    "order lists": order_lists.OPERATIONS,
    "workers": (*_DECLARED.pop("workers"), *overview.BENCH_OPERATIONS),
    **_DECLARED,
}
OPERATIONS: list[Operation] = [one for group in _GROUPS.values() for one in group]

_JSON = "application/json"
_ABOUT = (
    "Times are seconds of cell time, whose 0 is the Unix time `epoch`, and distances are metres. "
    "A request may also give a time as a duration from 0, or as a date and time. "
    "A cell that other machines can reach needs a token from `cell token`."
)
_EVERYWHERE = {
    400: "The request is not valid HTTP.",
    401: "The cell needs a token.",
    403: "The token does not allow this, or the Host or Origin is not the cell's.",
    429: "Too many requests, open pages or open orders.",
    503: "The cell is starting or did not answer. Sending the request again is safe.",
}
_WITH_VALUES = {422: "A value is wrong. The message names each, with its fix."}
_WITH_BODY = {408: "The body came too slowly.", 413: "It is too large."}
_TOKENS = {
    OpenTo.THAT_WORKER: "That worker's token will do.",
    OpenTo.MONITOR: "The monitor's token will do.",
}


@cache
def openapi_document() -> dict[str, Any]:
    """Return the document."""
    kinds = dict.fromkeys([Answer, *(o.gives for o in OPERATIONS if isinstance(o.gives, type))])
    schemas, shared = TypeAdapter.json_schemas(
        [(kind, "serialization", TypeAdapter(kind)) for kind in kinds],
        ref_template="#/components/schemas/{model}",
    )
    by_kind = {kind: schema for (kind, _), schema in schemas.items()}
    paths: dict[str, dict[str, Any]] = {}
    for tag, group in _GROUPS.items():
        for one in group:
            described = _operation(one, by_kind) | {"tags": [tag]}
            paths.setdefault(one.path, {})[one.method.lower()] = described
    return {
        "openapi": "3.1.0",
        "info": {"title": "cobot-cell", "version": "1", "description": _ABOUT},
        "paths": paths,
        "security": [{}, {"token": []}],
        "components": {
            "schemas": shared["$defs"],
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(operation: Operation, schemas: Mapping[type, Any]) -> dict[str, Any]:
    query = operation.fields if operation.has_query else {}
    parameters = [
        {"name": name, "in": place, "required": place == "path", "schema": schema}
        for place, fields in (("path", operation.path_fields), ("query", query))
        for name, schema in fields.items()
    ]
    described: dict[str, Any] = {
        "operationId": operation.name or operation.handler.__name__,
        "summary": operation.summary or operation.handler.__doc__,
        "description": _TOKENS.get(operation.open_to, ""),
        "parameters": parameters,
    }
    answers = _EVERYWHERE | (_WITH_VALUES if query else {})
    if content := _body(operation):
        described["requestBody"] = {"required": True, "content": content}
        answers |= _WITH_VALUES | _WITH_BODY
    described["responses"] = {}
    for status, meaning in sorted({**answers, **operation.answers}.items()):
        own = status in operation.answers and status not in (404, 409)
        gives = (operation.gives if own else None) or Answer
        media = {gives: {}} if isinstance(gives, str) else {_JSON: {"schema": schemas[gives]}}
        described["responses"][str(status)] = {"description": meaning, "content": media}
    return described


def _body(operation: Operation) -> dict[str, Any]:
    if operation.takes_file:
        about = f"CSV or a workbook, of up to {limits.LARGEST_UPLOAD:,} bytes."
        schema = {"type": "string", "format": "binary", "description": about}
        return {"application/octet-stream": {"schema": schema}}
    if operation.has_query or not operation.fields:
        return {}
    properties = {
        key: schema if key in operation.required else _nullable(schema)
        for key, schema in operation.fields.items()
    }
    body = {"type": "object", "properties": properties, "required": operation.required}
    return {_JSON: {"schema": body | {"additionalProperties": False}}}


def _nullable(schema: dict[str, Any]) -> dict[str, Any]:
    types = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    return schema | {"type": [*types, "null"]}
