"""A store may come from anyone, so a user's code or channel is taken whole from the sweep file instead."""

from dataclasses import replace
from pathlib import Path

from eccsim.errors import InputError
from eccsim.plan.definition import Definition, Files
from eccsim.plan.plan import Experiment, Point
from eccsim.reading.names import quoted
from eccsim.sweep.loading import make_plan


class Trusted:
    def __init__(self, sweep: Path | None) -> None:
        self._sweep = sweep
        self._definitions: dict[str, Definition] = {}
        self.files: Files = {}
        if sweep is not None:
            plan = make_plan(sweep)
            own = [plan.experiment.channel_definition, *(point.code.definition for point in plan.points)]
            self._definitions = {definition.digest: definition for definition in own if definition}
            self.files = plan.files

    def experiment(self, stored: Experiment) -> Experiment:
        channel = stored.channel_definition
        return replace(stored, channel_definition=channel and self._definition(channel))

    def point(self, stored: Point) -> Point:
        return replace(stored, code=replace(stored.code, definition=self._definition(stored.code.definition)))

    def _definition(self, stored: Definition) -> Definition:
        if stored.builtin:
            return stored
        if self._sweep is None:
            raise InputError(
                f"{quoted(stored.type)} is a user's own, and eccsim runs no code that a store names; give its"
                " sweep file with --sweep FILE"
            )
        if stored.digest not in self._definitions:
            raise InputError(
                f"{self._sweep}: it lacks {quoted(stored.type)} with the parameters and the source code of"
                " the run; give the sweep file and the module as they were then"
            )
        return self._definitions[stored.digest]
