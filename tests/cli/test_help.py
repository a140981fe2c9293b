"""`--help` can be followed: it shows a value after exactly the options that take one."""

import re

import pytest

from boxls.cli import COMMANDS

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
