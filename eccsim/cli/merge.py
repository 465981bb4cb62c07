"""`eccsim merge`."""

from typing import Annotated

import typer

from eccsim.cli.filters import Codes, Conditions, Decoders, Stores, filters_of
from eccsim.reading.visible import visible


def merge(
    stores: Stores,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="NEW", help="A new folder, or an s3:// address.")
    ],
    code: Codes = None,
    decoder: Decoders = None,
    where: Conditions = None,
) -> None:
    """Make one new store from several, or from a part of one.

    Frames that several stores share count once. The stores are only read, and may be in use.
    `eccsim run SWEEP --store NEW` continues the result.
    """
    from eccsim.store.merge import write_merged

    write_merged(
        stores, output, filters_of(code, decoder, where), lambda news: typer.echo(visible(news), err=True)
    )
