import pytest
import typer
from typer.testing import CliRunner

from eccsim.cli.main import app


def options(command, path=()):
    for parameter in command.params if path else ():
        if parameter.opts[0].startswith("-"):
            yield pytest.param(path, parameter, id=" ".join([*path, parameter.opts[0]]))
    for name, below in getattr(command, "commands", {}).items():
        yield from options(below, (*path, name))


@pytest.mark.parametrize(("path", "option"), list(options(typer.main.get_command(app))))
def test_every_option_takes_a_list_or_warns_that_only_the_last_counts(path, option):
    once = [option.opts[0]] + ["1"] * (0 if option.is_flag else option.nargs)
    assert CliRunner().invoke(app, [*path, *once, "--help"]).stderr == ""
    warning = CliRunner().invoke(app, [*path, *once, *once, "--help"]).stderr
    if option.multiple:
        assert warning == ""
    else:
        assert warning.startswith(f"warning: {max(option.opts, key=len)} ")
        assert warning.endswith("is given twice, and only the last counts\n")


def test_all_spellings_of_an_option_are_one_option():
    arguments = ["plot", "s", "-o", "a.png", "--output=b.png", "-oc.png", "--uncoded", "--no-uncoded", "-h"]
    assert CliRunner().invoke(app, arguments).stderr.splitlines() == [
        "warning: --output is given 3 times, and only the last counts",
        "warning: --uncoded or --no-uncoded is given twice, and only the last counts",
    ]
