"""The base of every code's and decoder's parameters."""

from pydantic import BaseModel, ConfigDict


class Parameters(BaseModel):
    """The keys that an entry of a sweep file may have, one value each: grids are expanded before.

    A validator raises ValueError with the rule and the way out. The sweep file adds the place.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", arbitrary_types_allowed=True, allow_inf_nan=False)
