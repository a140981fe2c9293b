"""`--help` can be followed: it shows a value after exactly the options that take one."""

import re

import pytest

from boxls.cli import COMMANDS
from support.paths import ROOT

# An option's line: its name, and a placeholder unless two spaces come first.
OPTION = re.compile(r"^  (--[a-z-]+)( \S)?", re.MULTILINE)


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_the_help_says_which_options_take_a_value(cli, command):
    options = OPTION.findall(cli(*command, "--help").out)
    assert len(options) > 1
    for name, placeholder in options:
        # Either mistake is refused by the parser, so no command runs.
        refusal = cli(*command, name if placeholder else f"{name}=true")
        assert refusal.code == 2
        assert ("requires an argument" if placeholder else "does not take a value") in refusal.err


@pytest.mark.parametrize("command", COMMANDS)
def test_the_reference_lists_exactly_the_flags_of_the_help(cli, command):
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    (row,) = re.findall(rf"^\| `boxls {command}\b.*", page, re.MULTILINE)
    flags = {name for name, _ in OPTION.findall(cli(command, "--help").out)}
    assert set(re.findall(r"`(--[a-z-]+)", row)) == flags - {"--help", "--json"}
