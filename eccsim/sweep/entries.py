"""Each variant of a grid, defined and checked."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from eccsim.decoders.registry import DECODERS
from eccsim.errors import InputError
from eccsim.link.link import Link
from eccsim.plan.definition import Definition
from eccsim.plan.plan import CodeEntry, DecoderEntry, Experiment
from eccsim.plugins.classes import user_class
from eccsim.plugins.codes import define_user_code
from eccsim.plugins.decoders import define_user_decoder, is_iterative
from eccsim.reading.names import quoted, shown
from eccsim.reading.validation import at
from eccsim.sweep.defining import define
from eccsim.sweep.grids import Grid, Variant
from eccsim.sweep.labels import read_name
from eccsim.worker.build import build_link


@dataclass(frozen=True)
class PlannedCode:
    entry: CodeEntry
    built: Link
    stem: str
    """The label without the grid's parameters."""

    @property
    def place(self) -> str:
        return f'code "{self.entry.label}"'


@dataclass(frozen=True)
class PlannedDecoder:
    entry: DecoderEntry
    parameters: Any
    codes: tuple[str, ...] | None
    """The names that the entry's `codes` lists."""
    values: tuple[float, ...]

    @property
    def place(self) -> str:
        return f'decoder "{self.entry.label}"'


def plan_codes(
    grids: list[Grid], experiment: Experiment, folder: Path, files: dict[str, bytes]
) -> list[PlannedCode]:
    """Adds the codes' matrices and modules to `files`."""
    codes = []
    variants = _variants(grids, folder)
    _refuse_twins(variants, "code")
    for grid, variant in variants:
        with at(grid.place):
            definition, own_files = define_code(grid, variant, folder)
            files.update(own_files)
            link = build_link(definition, files)
            entry = code_entry(variant.label, definition, link, experiment.count)
        codes.append(PlannedCode(entry, link, variant.stem))
    return codes


def plan_decoders(
    grids: list[Grid], values: list[tuple[float, ...]], folder: Path, files: dict[str, bytes]
) -> list[PlannedDecoder]:
    """Adds the modules of users' decoders to `files`."""
    decoders = []
    for grid, its_values in zip(grids, values, strict=True):
        variants = _variants([grid], folder)
        _refuse_twins(variants, "decoder")
        with at(grid.place):
            codes = _code_names(grid.own["codes"]) if "codes" in grid.own else None
            for _, variant in variants:
                definition, own_files = define_decoder(grid, variant, folder)
                files.update(own_files)
                iterative = (
                    DECODERS[grid.type].iterative
                    if grid.model
                    else is_iterative(user_class(definition, files))
                )
                entry = DecoderEntry(variant.label, definition, iterative)
                decoders.append(PlannedDecoder(entry, variant.parameters, codes, its_values))
    return decoders


def define_code(grid: Grid, variant: Variant, folder: Path) -> tuple[Definition, dict[str, bytes]]:
    if grid.model:
        return define(grid.type, variant.parameters)
    return define_user_code(grid.type, variant.parameters, folder)


def define_decoder(grid: Grid, variant: Variant, folder: Path) -> tuple[Definition, dict[str, bytes]]:
    if grid.model:
        return define(grid.type, variant.parameters)
    return define_user_decoder(grid.type, variant.parameters, folder)


def code_entry(label: str, definition: Definition, link: Link, count: str) -> CodeEntry:
    spectrum, constellation = link.spectrum(), link.constellation
    return CodeEntry(
        label,
        definition,
        link.n,
        link.k,
        link.rate,
        link.bits_counted(count),
        "" if spectrum is None else json.dumps(asdict(spectrum)),
        constellation.name,
        constellation.bits_per_symbol,
        "" if constellation.is_bpsk else json.dumps(constellation.points.tolist()),
    )


def _variants(grids: list[Grid], folder: Path) -> list[tuple[Grid, Variant]]:
    variants = []
    for grid in grids:
        with at(grid.place):
            variants += [(grid, variant) for variant in grid.variants(folder)]
    return variants


def _refuse_twins(variants: Iterable[tuple[Grid, Variant]], kind: str) -> None:
    seen: dict[str, Grid] = {}
    for grid, variant in variants:
        if variant.label in seen:
            repeated = seen[variant.label] is grid
            way_out = "remove the repeated value from its list" if repeated else "give each its own name"
            raise InputError(f"{grid.place}: two {kind}s have the label {quoted(variant.label)}; {way_out}")
        seen[variant.label] = grid


def _code_names(given: Any) -> tuple[str, ...]:
    names = given if isinstance(given, list | tuple) else [given]
    if not names or not all(isinstance(name, str | int) for name in names):
        raise InputError(f'codes = {shown(given)}: it must list the names of codes, such as ["k7"]')
    with at("codes"):
        return tuple(map(read_name, names))
