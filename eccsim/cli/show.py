"""`eccsim show`."""

from eccsim.cli.filters import Codes, Conditions, Decoders, OutputFormat, Stores, open_selected
from eccsim.cli.tables import Format, print_stores


def show(
    stores: Stores,
    code: Codes = None,
    decoder: Decoders = None,
    where: Conditions = None,
    format: OutputFormat = Format.table,
) -> None:
    """Print each point's counts, rates and 95% intervals.

    It also works while a run is going. CSV and JSON have every variable and parameter of the store.
    """
    print_stores(open_selected(stores, code, decoder, where), format)
