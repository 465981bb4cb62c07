"""A store may come from anyone, so a user's class is taken whole from the sweep file instead."""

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
            own = [entry.definition for point in plan.points for entry in (point.code, point.decoder)]
            own += filter(None, [plan.experiment.channel_definition])
            self._definitions = {definition.digest: definition for definition in own}
            self.files = plan.files

    def experiment(self, stored: Experiment) -> Experiment:
        channel = stored.channel_definition
        return replace(stored, channel_definition=channel and self._own("channel", stored.channel, channel))

    def point(self, stored: Point) -> Point:
        code, decoder = stored.code, stored.decoder
        return replace(
            stored,
            code=replace(code, definition=self._own("code", code.label, code.definition)),
            decoder=replace(decoder, definition=self._own("decoder", decoder.label, decoder.definition)),
        )

    def _own(self, kind: str, label: str, stored: Definition) -> Definition:
        if stored.builtin:
            return stored
        if self._sweep is None:
            raise InputError(
                f"{kind} {quoted(label)} is a user's own, {quoted(stored.type)}, and eccsim"
                " runs no code that a store names; give its sweep file with --sweep FILE"
            )
        if stored.digest not in self._definitions:
            raise InputError(
                f"{self._sweep}: no {kind} has the type, the parameters and the source code that"
                f" {quoted(label)} had in the run; give the sweep file and the module as they were then"
            )
        return self._definitions[stored.digest]
