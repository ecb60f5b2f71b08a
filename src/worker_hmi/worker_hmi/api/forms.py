"""The overview's form for each route that declares a button. `forms.js` sends them."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

from worker_hmi.api.operation import Operation

_INPUTS = {"integer": 'type="number"', "number": 'type="number" step="any"'}


def command_forms(operations: Iterable[Operation]) -> str:
    """Return the forms as HTML."""
    return "".join(_form(operation) for operation in operations if operation.button)


def _form(operation: Operation) -> str:
    needed = {*operation.path_fields, *operation.required}
    schemas = operation.path_fields | operation.fields
    inputs = "".join(_input(name, schemas[name], required=name in needed) for name in schemas)
    return f"""<section class="card">
      <h2>{escape(operation.summary or "")}</h2>
      <form data-method="{operation.method}" data-path="{operation.path}" autocomplete="off">
        <fieldset disabled>{inputs}<button>{escape(operation.button)}</button></fieldset>
        <p class="outcome" role="status"></p>
      </form>
    </section>"""


def _input(name: str, schema: Mapping[str, Any], *, required: bool) -> str:
    label = escape(schema.get("description", name))
    if schema.get("type") == "boolean":
        return f'<label class="wide tick"><input name="{name}" type="checkbox"> {label}</label>'
    attributes = _INPUTS.get(str(schema.get("type")), 'type="text"')
    if required:
        attributes += " required"
    return f'<label class="wide">{label} <input name="{name}" {attributes}></label>'
