"""The command that changes the plant of a running cell."""

from cell_model.commands.base import Command, Route, Subcommand


class ReloadPlant(Command):
    """Take the edited plant file into the running cell."""

    routes = (Route("POST", "/api/plant/reload"),)
    subcommands = (Subcommand("reload"),)
    conflict = "The edit needs a restart, or would strand work. Nothing has changed."
