"""Reads materials and sections."""

from collections.abc import Iterator, Mapping

from fleetopt.problem.definition import Material, Rule, Section
from fleetopt.problem.document import Text
from fleetopt.problem.expression import Expression
from fleetopt.problem.place import suggestion
from fleetopt.problem.schema import MaterialEntry, SectionEntry
from fleetopt.problem.shapes import EXPLICIT, SHAPES
from fleetopt.problem.units import DENSITY, NUMBER, STRESS
from fleetopt.problem.values import Values, lookup

FIBRE_DISTANCES = ("top", "bottom", "side")


def read_material(name: str, entry: MaterialEntry, values: Values) -> Material:
    modulus = values.positive(entry.E, STRESS, f"{name}.E")
    if values.at_start(modulus) < 1e6:
        values.warn(entry.E.place, "under 1 MPa; a number without a unit is in Pa")
    shear = values.positive(entry.G, STRESS, f"{name}.G") if entry.G else modulus / 2.6
    density = Expression()
    if entry.density:
        density = values.positive(entry.density, DENSITY, f"{name}.density", or_zero=True)
    price = None
    if entry.price_per_kg and entry.price_per_m3:
        raise entry.place.error("give price_per_kg or price_per_m3, not both")
    if entry.price_per_kg:
        if not entry.density:
            raise entry.price_per_kg.place.error("a price per kg needs a density")
        price = density * values.positive(entry.price_per_kg, NUMBER, f"{name}.price_per_kg", True)
    if entry.price_per_m3:
        price = values.positive(entry.price_per_m3, NUMBER, f"{name}.price_per_m3", True)
    return Material(name, modulus, shear, density, price)


def read_section(
    name: str, entry: SectionEntry, materials: Mapping[str, Material], values: Values
) -> Section:
    shape, sizes = SHAPES[entry.shape], {}
    for key, value in (entry.model_extra or {}).items():
        if key not in shape.sizes:
            raise value.place.error(
                f"unknown key '{key}' for a section of shape '{entry.shape}'"
                + suggestion(key, [*shape.sizes, "shape", "material"])
            )
        or_zero = key in FIBRE_DISTANCES
        sizes[str(key)] = values.positive(value, shape.sizes[key], f"{name}.{key}", or_zero)
    for key in ("area", "Iy") if entry.shape == EXPLICIT else shape.sizes:
        if key not in sizes:
            raise entry.place.error(f"the key '{key}' is missing or blank")
    section = Section(name, lookup(entry.material, materials, "material"), entry.shape, sizes)
    for rule in wall_rules(section):
        if values.at_start(rule.margin / rule.scale) < -1e-6:
            raise entry.place.error(f"the walls overlap; it needs {rule.label}")
    return section


def wall_rules(section: Section) -> Iterator[Rule]:
    for wall, (outer, count) in SHAPES[section.shape].walls.items():
        size = section.sizes[outer]
        label = f"{count} × {wall} within the {outer} of section {section.name}"
        yield Rule(label, size - section.sizes[wall] * count, size)


def beam_section(name: Text, sections: Mapping[str, Section], planar: bool) -> Section:
    section = lookup(name, sections, "section")
    if section.shape == EXPLICIT and not planar:
        for key in ("Iz", "J"):
            if key not in section.sizes:
                raise name.place.error(f"section '{name}' needs '{key}' in a space model")
    return section
