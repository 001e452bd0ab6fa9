"""Reads scenarios: load combinations, and the members that they lose."""

from collections.abc import Mapping

from fleetopt.problem.definition import Load, Scenario
from fleetopt.problem.document import Text
from fleetopt.problem.expression import Expression
from fleetopt.problem.schema import ImpactEntry, ScenarioEntry
from fleetopt.problem.selection import Selector
from fleetopt.problem.units import NUMBER
from fleetopt.problem.values import Values, lookup


def read_scenario(
    name: Text,
    entry: ScenarioEntry,
    loads: Mapping[str, tuple[Load, ...]],
    selector: Selector,
    values: Values,
) -> Scenario:
    if "/" in name:
        raise name.place.error("a scenario's name cannot hold '/', which names its damaged models")
    if not entry.loads:
        raise entry.place.error("the key 'loads' is missing or blank")
    factors = {}
    for case, factor in entry.loads.items():
        lookup(case, loads, "load case")
        factors[str(case)] = values.read(factor, NUMBER, f"{name}.{case}")
    if entry.lose is None:
        if entry.impact:
            raise entry.impact.place.error("`impact` needs `lose`")
        return Scenario(str(name), factors)
    chosen = set(selector.members(entry.lose))
    for beam in selector.structure.beams:
        if beam.name in chosen:
            raise entry.lose[0].place.error(
                f"only bars and stays can be lost, and '{beam.name}' is a beam"
            )
    lost = tuple(bar.name for bar in selector.structure.bars if bar.name in chosen)
    return Scenario(str(name), factors, lost, _push(name, entry.impact, values))


def _push(scenario: str, impact: ImpactEntry | None, values: Values) -> Expression:
    if impact is None:
        return Expression(1.0)
    push = values.positive(impact.daf, NUMBER, f"{scenario}.daf", or_zero=True)
    if impact.factor:
        push *= values.positive(impact.factor, NUMBER, f"{scenario}.factor", or_zero=True)
    # Plain removal is itself a push of the intact force, on the damaged structure.
    return push + 1.0 if impact.base == "damaged" else push
