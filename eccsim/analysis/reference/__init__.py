"""Someone else's curves, from a table or from what AFF3CT or Sionna printed."""

from eccsim.analysis.reference.curves import Reference, read_references

__all__ = ["Reference", "read_references"]
