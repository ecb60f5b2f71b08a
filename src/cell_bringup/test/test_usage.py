"""The command line explains itself. Some pairs of Typer and Click releases break this."""

import pytest
from typer.testing import CliRunner

from cell_bringup.cli import app


@pytest.mark.parametrize("words", [[], ["run"], ["order", "import"], ["plan", "flowshop"]])
def test_help_is_shown(words):
    result = CliRunner().invoke(app, [*words, "--help"])
    assert result.exit_code == 0, result.exception
    assert "Usage" in result.output


def test_a_missing_argument_is_a_usage_error():
    result = CliRunner().invoke(app, ["check"])
    assert result.exit_code == 2, result.exception
    assert "Missing argument" in result.output
