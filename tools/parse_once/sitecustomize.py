"""Let the rosidl generators share their parse trees.

Six of them each parse every IDL file, which takes longer than the generating does.
generate_interfaces.py puts this folder on their path, and Python imports the file as it starts.
"""

import hashlib
import os
import pickle
from pathlib import Path

from rosidl_parser import parser

_parse = parser.get_ast_from_idl_string


def _parse_once(idl: str) -> object:
    kept = Path(os.environ["CELL_PARSE_TREES"], hashlib.sha256(idl.encode()).hexdigest())
    if kept.is_file():
        return pickle.loads(kept.read_bytes())
    tree = _parse(idl)
    # The generators run side by side, and none may read a half-written file.
    partial = kept.with_suffix(f".{os.getpid()}")
    partial.write_bytes(pickle.dumps(tree))
    partial.replace(kept)
    return tree


parser.get_ast_from_idl_string = _parse_once
