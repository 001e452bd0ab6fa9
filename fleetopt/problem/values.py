"""Turns what stands where a number goes into an expression, and keeps the list of variables."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from fleetopt.problem.definition import Range, Variable
from fleetopt.problem.document import Text
from fleetopt.problem.expression import Expression, parse_expression
from fleetopt.problem.fields import VariableEntry
from fleetopt.problem.place import Mistakes, Place, suggestion
from fleetopt.problem.units import LENGTH, NUMBER, Dimension, dimension_of, to_si

_MEASURE = re.compile(
    r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?+)\s*((?:[^\W\d]|[%°]|1?\s*/\s*(?:K|°[CF]|deg[CF])$).*)?"
)
_COMMA = re.compile(r"[-+]?[\d.]+,\d.*")
_TYPED = str.maketrans("−–\xa0\u202f\u2009", "--   ")

Found = TypeVar("Found")


def lookup(name: Text, known: Mapping[str, Found] | Mapping[Text, Found], kind: str) -> Found:
    if name not in known:
        raise name.place.error(f"unknown {kind} '{name}'{suggestion(name, known)}")
    return known[name]


def parse_value(
    text: Text, dimension: Dimension | None, names: Mapping[str, Expression]
) -> Expression:
    plain = text.translate(_TYPED)
    try:
        if measure := _MEASURE.fullmatch(plain):
            number = float(measure[1])
            return Expression(to_si(number, measure[2], dimension) if measure[2] else number)
        if _COMMA.fullmatch(plain):
            raise ValueError(f"the comma in '{text}' is ambiguous: write 1500 or 1.5")
        return parse_expression(plain, names)
    except ValueError as error:
        raise text.place.error(str(error)) from None


def parse_constant(text: Text, dimension: Dimension | None) -> float:
    value = parse_value(text, dimension, {}).constant
    if not math.isfinite(value):
        raise text.place.error(f"'{text}' is not a finite number")
    return value


def _stated_dimension(entry: VariableEntry) -> Dimension | None:
    for text in (entry.start, entry.min, entry.max):
        measure = _MEASURE.fullmatch(text.translate(_TYPED))
        if measure and measure[2]:
            parse_constant(text, None)
            return dimension_of(measure[2])
    return None


class Values:
    """Reads the values of one file.

    Given a `design`, every variable becomes a constant, so that the structure is laid out
    for exactly that design.
    """

    def __init__(self, design: Mapping[str, float] | None) -> None:
        self.design = design
        self.variables: dict[str, Variable] = {}
        self.start: dict[str, float] = {}
        self.bounds: dict[str, tuple[float, float]] = {}
        self.named: dict[str, Expression] = {}
        self.used: set[str] = set()
        self.places: dict[str, Place] = {}
        self.mistakes = Mistakes()
        self.warnings: dict[str, None] = {}

    def warn(self, place: Place, message: str) -> None:
        self.warnings[place.say(message)] = None

    def declare(self, name: Text, entry: VariableEntry) -> None:
        self.named[str(name)] = self._variable(str(name), entry, _stated_dimension(entry))

    def read(
        self, value: Text | VariableEntry | None, dimension: Dimension, name: str
    ) -> Expression:
        """`name` is what an inline variable here is called. An absent value is zero."""
        if value is None:
            return Expression()
        if isinstance(value, VariableEntry):
            self.used.add(name)
            return self._variable(name, value, dimension)
        expression = parse_value(value, dimension, self.named)
        self.used |= expression.variables
        if value in self.variables:
            self._check_dimension(value, dimension)
        if not math.isfinite(self.at_start(expression)):
            raise value.place.error(f"'{value}' is not a finite number")
        return expression

    def positive(
        self, value: Text | VariableEntry, dimension: Dimension, name: str, or_zero: bool = False
    ) -> Expression:
        expression = self.read(value, dimension, name)
        size = self.at_start(expression)
        if size < 0 or (size == 0 and not or_zero):
            needed = "zero or more" if or_zero else "greater than zero"
            raise value.place.error(f"must be {needed}, and is {size:g}")
        return expression

    def pair(self, values: list[Text | VariableEntry], name: str) -> Range:
        first, last = values
        return self.read(first, LENGTH, f"{name}.1"), self.read(last, LENGTH, f"{name}.2")

    def offer(self, name: str, expression: Expression) -> None:
        """Lets later expressions use a derived value, such as `girder.area`."""
        self.named.setdefault(name, expression)

    def between(self, values: list[Text | VariableEntry] | None, owner: str) -> Range | None:
        if values is None:
            return None
        low, high = self.pair(values, f"{owner}.between")
        if self.at_start(low) > self.at_start(high):
            raise values[0].place.error("give the smaller x first")
        return low, high

    def at_start(self, expression: Expression) -> float:
        return float(expression.at(self.start))

    def _variable(self, name: str, entry: VariableEntry, dimension: Dimension | None) -> Expression:
        if name in self.variables:
            raise entry.place.error(
                f"the variable here and the one on line {self.places[name].line} "
                f"would both be called '{name}'; rename one of their owners"
            )
        start, lower, upper = (
            parse_constant(text, dimension) for text in (entry.start, entry.min, entry.max)
        )
        if lower > upper:
            raise entry.min.place.error(f"min {entry.min} is above max {entry.max}")
        slack = 1e-12 * max(abs(lower), abs(upper))  # a bound may be written in another unit
        if not lower - slack <= start <= upper + slack:
            raise entry.start.place.error(
                f"start {entry.start} is outside the bounds, {entry.min} to {entry.max}"
            )
        start = min(max(start, lower), upper)
        if self.design is not None:
            start = self.design.get(name, start)
        self.variables[name] = Variable(name, start, lower, upper, dimension)
        self.start[name], self.bounds[name], self.places[name] = start, (lower, upper), entry.place
        return Expression.variable(name) if self.design is None else Expression(start)

    def _check_dimension(self, name: Text, dimension: Dimension) -> None:
        variable = self.variables[name]
        if variable.dimension is None:
            self.variables[name] = replace(variable, dimension=dimension)
        elif variable.dimension not in (dimension, NUMBER):
            raise name.place.error(
                f"wrong unit: '{name}' is {variable.dimension.name}, and {dimension.name} is needed"
            )
