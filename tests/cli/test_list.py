import re

from typer.testing import CliRunner

from eccsim.cli.main import app
from eccsim.codes.registry import CODES
from eccsim.decoders.registry import DECODERS


def test_it_lists_every_type_with_its_parameters():
    output = CliRunner().invoke(app, ["list"]).stdout
    items = dict(re.findall(r"(?m)^  (\S+) +(\S.*\n(?:   .*\n)*)", output.partition("Example sweeps")[0]))
    for name, kind in (CODES | DECODERS).items():
        assert re.findall(r"(?m)^      (\w+) +\S", items[name]) == list(kind.Parameters.model_fields)
    assert {"awgn", "bsc", "bec", "module:Class"} <= items.keys()
    assert "  starter             A commented sweep to start from\n" in output
    assert "[layered | flooding; default layered]" in " ".join(items["min-sum"].split())
