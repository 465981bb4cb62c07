"""`eccsim schema`."""


def schema() -> None:
    """Print the sweep file's JSON Schema, for completion in an editor.

    Save it as sweep.schema.json, and start a sweep file with the line `#:schema ./sweep.schema.json`.
    """
    from eccsim.sweep.schema import schema_text

    print(schema_text(), end="")
