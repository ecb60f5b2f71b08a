"""Finding the files that ship with cobot-cell, in a checkout, a venv or a colcon workspace."""

from pathlib import Path


def bundled(*parts: str) -> Path:
    """Return the path of a file under examples/, launch/ or worlds/."""
    for folder in Path(__file__).resolve().parents:
        if (folder / "src" / "cell_bringup").is_dir() and folder.joinpath(*parts).exists():
            return folder.joinpath(*parts)
        if (installed := folder.joinpath("share", "cell_bringup", *parts)).exists():
            return installed
    raise FileNotFoundError(f"{'/'.join(parts)} is not installed")
