"""The file that `cell plan machining` reads."""

from os import PathLike
from pathlib import Path

from pydantic import ValidationError

from cell_model.errors import Problem
from cell_model.files.json_file import FIXES, JsonFile
from cell_model.files.validation import explain
from cell_scheduler.machining.machining_cell import MachiningCell

SYMBOLS = {
    "epsilon": "load_time",
    "delta": "travel_time",
    "C0": "running_cost",
    "C_TOOL": "tool_cost",
    "A": "stop_cost",
    "C_PM": "upkeep_cost",
    "B": "repair_cost",
    "t_PM": "upkeep_time",
    "t_CM": "repair_time",
    "k": "wear_exponent",
    "lambda": "shocks",
    "tau": "shock_period",
    "mu": "mean_shock",
    "C": "upkeep_damage",
    "H": "failure_damage",
}
"""The paper's names, which a file may use too."""


def read_machining(path: str | PathLike[str]) -> MachiningCell:
    """Read and check a machining file, or raise InputError with all that is wrong in it."""
    source = JsonFile(Path(path))
    if not isinstance(source.data, dict):
        raise source.error([Problem((), 'is no machining file. Write {"operations": [10, 8, 7]}.')])
    twice = (key for key in source.data if SYMBOLS.get(key) in source.data)
    problems = source.repeats + [Problem((k,), f"repeats {SYMBOLS[k]}. Keep one.") for k in twice]
    try:
        cell = MachiningCell.model_validate({SYMBOLS.get(k, k): v for k, v in source.data.items()})
    except ValidationError as error:
        raise source.error([*explain(error, MachiningCell, FIXES), *problems]) from None
    if problems:
        raise source.error(problems)
    return cell
