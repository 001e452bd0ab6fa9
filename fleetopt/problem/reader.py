"""Reads a whole problem file, part by part."""

from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import TypeVar

from fleetopt.problem.attachments import Attachments
from fleetopt.problem.bridge.generator import expand_bridge
from fleetopt.problem.buildable import read_buildable, without_vanished
from fleetopt.problem.definition import (
    Limit,
    Load,
    Objective,
    Prestress,
    Problem,
    Rule,
    Scenario,
    Settings,
    Structure,
)
from fleetopt.problem.document import Table, Text, parse_document
from fleetopt.problem.expression import Expression
from fleetopt.problem.fields import GradeEntry, validated
from fleetopt.problem.grades import read_grade
from fleetopt.problem.limits import read_limit, spacing_rules
from fleetopt.problem.loads import read_load
from fleetopt.problem.plastic import read_collapse
from fleetopt.problem.scenarios import ScenarioReader
from fleetopt.problem.schema import LoadEntry, ObjectiveEntry, ProblemEntry
from fleetopt.problem.sections import read_material, read_section, wall_rules
from fleetopt.problem.selection import Selector
from fleetopt.problem.spectra.reader import read_spectrum
from fleetopt.problem.structure import read_structure
from fleetopt.problem.text import read_text
from fleetopt.problem.values import Values

MOST_ELEMENTS = 500_000

Key = TypeVar("Key")
Given = TypeVar("Given")
Read = TypeVar("Read")


def read_problem(path: str | Path) -> Problem:
    return parse_problem(read_text(path), str(path))


def parse_problem(
    text: str,
    file: str,
    design: Mapping[str, float] | None = None,
    attachments: Mapping[str, str] | None = None,
    removed: Collection[str] = (),
) -> Problem:
    """With a `design`, even an empty one, the problem is that one structure: nothing varies.

    Files that it names are read from beside it, unless `attachments` has their text.
    Stays whose area is one of the variables in `removed` are left out.
    """
    document = parse_document(text, file)
    return problem_from_document(document, text, file, design, attachments, removed)


def problem_from_document(
    document: Table,
    text: str,
    file: str,
    design: Mapping[str, float] | None = None,
    attachments: Mapping[str, str] | None = None,
    removed: Collection[str] = (),
) -> Problem:
    entry = validated(ProblemEntry, _respelled(document))
    files = Attachments(file, attachments)
    values = Values(design, files, removed)
    if entry.buildable and entry.structure:
        values.may_vanish = {f"{name}.area" for name in entry.structure.stays}

    def each(
        entries: Iterable[tuple[Key, Given]], read: Callable[[Key, Given], Read]
    ) -> list[Read]:
        results = []
        for key, given in entries:
            with values.mistakes.noted():
                results.append(read(key, given))
        values.mistakes.raise_any()
        return results

    def named(
        entries: Mapping[Text, Given], read: Callable[[Text, Given], Read]
    ) -> dict[str, Read]:
        return dict(zip(map(str, entries), each(entries.items(), read), strict=True))

    def load_case(name: Text, given: list[LoadEntry]) -> tuple[Load, ...]:
        parts = (read_load(f"{name}.{i}", one, selector, values) for i, one in enumerate(given, 1))
        return tuple(load for part in parts for load in part)

    named(entry.variables, values.declare)
    grades = {name: e for name, e in entry.materials.items() if isinstance(e, GradeEntry)}
    plain = named(
        {name: e for name, e in entry.materials.items() if name not in grades},
        lambda name, e: read_material(str(name), e, values),
    )
    materials = plain | named(grades, lambda name, e: read_grade(str(name), e, plain, values))
    for name, material in materials.items():
        if material.strength:
            values.offer(f"{name}.strength", material.strength)
    sections = named(entry.sections, lambda name, e: read_section(str(name), e, materials, values))
    if entry.structure and not entry.bridge:
        structure = read_structure(entry.structure, materials, sections, values)
    elif entry.bridge and not entry.structure:
        structure = expand_bridge(entry.bridge, materials, sections, values)
    else:
        raise (entry.bridge or entry).place.error("give exactly one of `structure` and `bridge`")
    if sum(beam.divisions for beam in structure.beams) + len(structure.bars) > MOST_ELEMENTS:
        raise structure.places[""].error(f"the model has over {MOST_ELEMENTS:,} elements")

    if entry.buildable:
        structure = without_vanished(structure)
    selector = Selector(structure)
    loads = named(entry.loads, load_case)
    spectra = named(entry.spectra, lambda name, e: read_spectrum(str(name), e, files, values))
    reader = ScenarioReader(loads, spectra, selector, values, files)
    mass = reader.mass(entry.mass, "mass")
    scenarios = named(entry.scenarios, lambda name, e: reader.read(name, e, mass))
    every = tuple(scenario for group in scenarios.values() for scenario in group)
    limits = each(
        enumerate(entry.limits), lambda i, e: read_limit(i, e, scenarios, selector, values)
    )
    objective = _objective(entry.objective, selector) if entry.objective else None
    collapse = read_collapse(entry.collapse, structure, every, limits, values)
    rules = _rules(structure, limits, values)
    buildable = read_buildable(entry, structure, values)
    _warn_of_unused(entry, structure, loads, every, values)
    return Problem(
        name=str(entry.name) or Path(file).stem,
        file=file,
        text=text,
        variables=tuple(values.variables.values()),
        structure=structure,
        loads=loads,
        scenarios=every,
        limits=tuple(limits),
        rules=rules,
        objective=objective,
        settings=Settings(**entry.optimiser.model_dump()),
        warnings=tuple(values.warnings),
        spectra=spectra,
        attachments=files.texts,
        collapse=collapse,
        buildable=buildable,
    )


def _respelled(document: Table) -> Table:
    """Accepts the American spelling of the two keys that have one."""
    for table in (document, *(part for key, part in document.items() if key == "objective")):
        for key in list(table) if isinstance(table, Table) else ():
            british = Text({"optimizer": "optimiser", "minimize": "minimise"}.get(key, key))
            if british not in table:
                british.place = key.place
                table[british] = table.pop(key)
    return document


def _objective(entry: ObjectiveEntry, selector: Selector) -> Objective:
    structure = selector.structure
    members = selector.members(entry.of) if entry.of else structure.groups["all"].members
    materials = structure.materials(members)
    if entry.minimise == "mass" and all(each.density == Expression() for each in materials):
        raise entry.place.error("the mass is zero: give the materials a `density`")
    for material in materials:
        if entry.minimise == "cost" and material.price is None:
            raise entry.place.error(
                f"the cost needs `price_per_kg` or `price_per_m3` for material '{material.name}'"
            )
    return Objective(entry.minimise, members)


def _rules(structure: Structure, limits: list[Limit], values: Values) -> tuple[Rule, ...]:
    sections = {section.name: section for beam in structure.beams for section in beam.sections}
    built_in = [*structure.rules, *(r for each in sections.values() for r in wall_rules(each))]
    rules = [rule for rule in built_in if not rule.margin.is_constant]
    rules += [rule for each in sections.values() for rule in each.rules]
    for index, limit in enumerate(limits):
        rules += limit.rules
        if limit.quantity == "spacing":
            rules += spacing_rules(index, limit, structure, values)
    # A mirrored bridge states each rule twice.
    distinct: dict[object, Rule] = {}
    for rule in rules:
        margin = rule.margin
        key = (round(margin.constant, 10), frozenset(margin.terms), rule.scale, rule.limit)
        distinct.setdefault(key, rule)
    return tuple(distinct.values())


def _warn_of_unused(
    entry: ProblemEntry,
    structure: Structure,
    loads: Mapping[str, tuple[Load, ...]],
    scenarios: Iterable[Scenario],
    values: Values,
) -> None:
    applied = {case for scenario in scenarios for case in scenario.factors}
    stressed = {
        member
        for case in applied
        for load in loads[case]
        if isinstance(load, Prestress)
        for member in load.members
    }
    idle = [
        b.name for b in structure.bars if b.prestress != Expression() and b.name not in stressed
    ]
    if idle:
        values.warn(
            structure.places[idle[0]],
            f"the prestress of '{idle[0]}' never acts: no scenario has a `prestress` load for it",
        )
    if any(bar.sag for bar in structure.bars) and not any(each.nonlinear for each in scenarios):
        values.warn(structure.places[""], "`sag` never acts: no scenario has `analysis: nonlinear`")
    for name in entry.variables:
        if values.design is None and name not in {*values.used, *values.removed}:
            values.warn(name.place, "this variable is not used")
