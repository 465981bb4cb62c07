"""A sweep file or a dict becomes a Plan. Nothing runs here."""
