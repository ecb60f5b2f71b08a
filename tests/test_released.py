"""Nothing that was released goes away.

released/ lists what users rely on, one entry a line. Additions pass. Before a release, run
`python tests/test_released.py`, which adds what is new to the lists and never removes a line.
"""

import ast
import dataclasses
import importlib
import inspect
import json
import re
from contextlib import suppress
from enum import EnumMeta
from functools import reduce
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import MagicMock

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from cell_bringup.cli import app
from worker_hmi.api.openapi import openapi_document

ROOT = Path(__file__).parents[1]
RECORD = ROOT / "tests" / "released"

# The welding commands are left out, since they compile for seconds, and so is a study's run.
JSON_RUNS = [
    ("check", "{examples}/shift_cell/plant.yaml --orders {examples}/shift_cell/orders.csv"),
    (
        "simulate",
        "{examples}/pump_cell/plant.yaml --orders {examples}/pump_cell/orders.csv --compare",
    ),
    ("simulate", "{examples}/automotive/plant.yaml --duration 2h"),
    ("simulate", "{examples}/machining/example-01.json --cycles 20"),
    ("study", "{examples}/automotive/study.yaml --check"),
    ("world", "{examples}/pump_cell/plant.yaml --out {folder}"),
    ("plan flowshop", "{examples}/flowshop/table1.csv --limit 0"),
    ("plan machining", "{examples}/machining/example-01.json --points 3"),
]


def commands(command=None, name="cell"):
    command = command or get_command(app)
    yield name
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    for one in command.params:
        if one in arguments:
            spellings = [f"argument {arguments.index(one) + 1}"]
        else:
            value = "" if one.is_flag else " VALUE"
            spellings = [flag + value for flag in (*one.opts, *one.secondary_opts)]
        for spelling in spellings:
            yield f"{name} {spelling}"
            if not one.required and not getattr(one, "is_flag", False):
                yield f"{name} {spelling} is optional"
            if one.multiple or one.nargs == -1:
                yield f"{name} {spelling} repeats"
            for choice in _choices(one):
                yield f"{name} {spelling} takes {choice}"
    for word, below in getattr(command, "commands", {}).items():
        yield from commands(below, f"{name} {word}")


def _choices(parameter):
    if hasattr(parameter, "type"):  # Typer on click's types.
        return getattr(parameter.type, "choices", ())
    kind = parameter.type_descriptor.annotation
    return [member.value for member in kind] if isinstance(kind, EnumMeta) else ()


def json_output():
    with TemporaryDirectory() as folder:
        for command, given in JSON_RUNS:
            words = [w.format(examples=ROOT / "examples", folder=folder) for w in given.split()]
            result = CliRunner().invoke(app, [*command.split(), *words, "--json"])
            assert result.exit_code == 0, (command, result.output, result.exception)
            # Some versions of click mix the notes into stdout.
            text = result.stdout[re.search(r"(?m)^\{", result.stdout).start() :]
            document, _ = json.JSONDecoder().raw_decode(text)
            example = given.split("/")[1]
            yield from (f"cell {command} ({example}) {field}" for field in _value_fields(document))


def _value_fields(value, path=""):
    if isinstance(value, dict):
        if path == ".compare[].resources[].seconds":
            return  # Which activities occur depends on what each policy decides.
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _value_fields(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _value_fields(inner, f"{path}[]")


def http():
    document = openapi_document()
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield route
            for parameter in operation.get("parameters", ()):
                one = _resolved(parameter, document)
                yield f"{route} {one['in']} {one['name']}"
            parts = {"body": operation.get("requestBody", {}), **operation["responses"]}
            for name, part in parts.items():
                if name != "body":
                    yield f"{route} {name}"
                for media, content in _resolved(part, document).get("content", {}).items():
                    if media != "application/json":
                        yield f"{route} {name} {media}"
                    fields = _schema_fields(content.get("schema", {}), document)
                    # Refusals have one form on all routes, so it is listed once.
                    owner = "refusal" if name[0] in "45" else f"{route} {name}"
                    yield from (f"{owner} {field}" for field in fields)


def _resolved(part, document):
    if "$ref" not in part:
        return part
    return _resolved(reduce(dict.get, part["$ref"].split("/")[1:], document), document)


def _schema_fields(schema, document, path="", above=()):
    """Yield the path of every field, however the schemas are named, shared or combined."""
    if not isinstance(schema, dict):
        return
    schema = _resolved(schema, document)
    if any(schema is outer for outer in above):
        return
    inner = [(path, one) for key in ("anyOf", "oneOf", "allOf") for one in schema.get(key, ())]
    inner += [(f"{path}[]", one) for one in (schema.get("items"), *schema.get("prefixItems", ()))]
    values = (schema.get("additionalProperties"), *schema.get("patternProperties", {}).values())
    inner += [(f"{path}.*", one) for one in values]
    for key, one in schema.get("properties", {}).items():
        yield f"{path}.{key}"
        inner.append((f"{path}.{key}", one))
    for place, one in inner:
        yield from _schema_fields(one, document, place, (*above, schema))


def served_routes():
    """Yield what the router serves, which includes the pages."""
    from cell_model.files.plant_file import read_plant
    from harness.plants import PUMP_PLANT
    from worker_hmi.api.app import create_app

    cell = MagicMock(plant=read_plant(PUMP_PLANT).plant)
    for route in create_app(cell, MagicMock(), MagicMock()).router.routes():
        yield f"{route.method} {route.resource.canonical}"


def ros_interfaces():
    sections = {
        "msg": [""],
        "srv": [" request", " response"],
        "action": [" goal", " result", " feedback"],
    }
    for kind, titles in sections.items():
        for file in (ROOT / "src" / "cell_interfaces" / kind).glob(f"*.{kind}"):
            yield f"{kind}/{file.stem}"
            parts = re.split(r"(?m)^---\s*$", file.read_text("utf-8"))
            for title, part in zip(titles, parts, strict=True):
                members = re.findall(r"(?m)^ *([^#\s]+) +(\w+) *(?:= *([^#\n]*))?", part)
                for of_type, name, value in members:
                    constant = f" = {value.strip()}" if value else ""
                    yield f"{kind}/{file.stem}{title} {name}: {of_type}{constant}"


def ros_names():
    from cell_model import names
    from cell_model.commands.registry import COMMANDS

    yield from (kind.service for kind in COMMANDS)
    yield from (name for key, name in vars(names).items() if key.isupper() and type(name) is str)


def executables():
    for file in ROOT.glob("src/*/setup.py"):
        (call,) = _calls(file, "setup")
        given = {keyword.arg: keyword.value for keyword in call.keywords}
        if "entry_points" in given:
            for script in eval(ast.unparse(given["entry_points"]), {})["console_scripts"]:
                yield f"{given['name'].value}/{script.partition('=')[0].strip()}"


def launch_arguments():
    """Read the sources, since importing them needs ROS 2 launch."""
    (table,) = ROOT.glob("src/cell_bringup/cell_bringup/**/launch_arguments.py")
    (rows,) = (
        node.value
        for node in ast.parse(table.read_text("utf-8")).body
        if isinstance(node, ast.AnnAssign) and node.target.id == "_ARGUMENTS"
    )
    declared = {key.value: row.elts for key, row in zip(rows.keys, rows.values, strict=True)}
    for file in ROOT.glob("launch/*.launch.py"):
        yield file.name
        nodes = (node for call in _calls(file, "declare") for node in ast.walk(call))
        for key in (node.value for node in nodes if isinstance(node, ast.Constant)):
            default, _, choices = declared[key]
            name = key.partition(".")[0]
            yield f"{file.name} {name}"
            if ast.unparse(default) != "None":
                yield f"{file.name} {name} is optional"
            with suppress(ValueError):  # The choices are not written out.
                for choice in ast.literal_eval(choices) or ():
                    yield f"{file.name} {name} takes {choice}"


def _calls(file, function):
    nodes = ast.walk(ast.parse(file.read_text("utf-8")))
    return [n for n in nodes if isinstance(n, ast.Call) and ast.unparse(n.func) == function]


def python():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    for module, section in re.findall(r"(?ms)^## `([\w.]+)`$(.*?)(?=^## |\Z)", page):
        for name in re.findall(r"(?m)^\| `([\w.]+)", section):
            with suppress(AttributeError):  # Then its entries are reported as gone.
                found = reduce(getattr, name.split("."), importlib.import_module(module))
                yield from _python_entries(f"{module}.{name}", found)


def _python_entries(name, found):
    yield name
    if dataclasses.is_dataclass(found):
        yield from (f"{name}.{f.name}" for f in dataclasses.fields(found) if f.name[0] != "_")
    if hasattr(found, "model_fields"):
        for key, field in found.model_fields.items():
            yield f"{name}.{key}"
            if not field.is_required():
                yield f"{name}({key}) is optional"
    elif not (inspect.isclass(found) and issubclass(found, Exception)):
        parameters = [p for p in inspect.signature(found).parameters.values() if p.name != "self"]
        for place, one in enumerate(parameters, 1):
            if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD) or one.name[0] == "_":
                continue
            yield f"{name}({one.name})"
            if one.kind is not one.KEYWORD_ONLY:
                yield f"{name}({one.name}) is argument {place}"
            if one.default is not one.empty:
                yield f"{name}({one.name}) is optional"


COLLECTORS = {
    "commands": commands,
    "executables": executables,
    "http": http,
    "json_output": json_output,
    "launch_arguments": launch_arguments,
    "python": python,
    "ros_interfaces": ros_interfaces,
    "ros_names": ros_names,
    "served_routes": served_routes,
}


def recorded(kind):
    return set((RECORD / f"{kind}.txt").read_text("utf-8").splitlines())


@pytest.mark.parametrize("kind", COLLECTORS)
def test_nothing_released_is_gone(kind):
    released = recorded(kind)
    assert released
    gone = sorted(released - set(COLLECTORS[kind]()))
    assert not gone, "\n  ".join(("Users rely on these. Keep them beside any new name:", *gone))


def test_every_list_is_checked():
    assert {file.stem for file in RECORD.glob("*.txt")} == set(COLLECTORS)


def test_a_flag_that_goes_is_named(monkeypatch):
    command = get_command(app)
    simulate = command.commands["simulate"]
    simulate.params = [one for one in simulate.params if "--compare" not in one.opts]
    monkeypatch.setitem(COLLECTORS, "commands", lambda: commands(command))
    with pytest.raises(AssertionError, match="cell simulate --compare"):
        test_nothing_released_is_gone("commands")


def add_what_is_new():
    for kind, collect in COLLECTORS.items():
        file = RECORD / f"{kind}.txt"
        old = recorded(kind) if file.exists() else set()
        entries = old | set(collect())
        file.write_text("".join(f"{entry}\n" for entry in sorted(entries)), "utf-8")
        print(f"{file.name}: {len(entries) - len(old)} added")


if __name__ == "__main__":
    add_what_is_new()
