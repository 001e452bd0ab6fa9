"""The result of `fit`. Light enough to load with the package."""

import re
from dataclasses import dataclass

from fleetopt.errors import InputError


@dataclass(frozen=True)
class Fit:
    """A formula in SI. Call it with a value for each name in it.

    `error` (root mean square) and `worst_error` are cross-validated, and are fractions of each
    value; of the largest value, if some are zero or change sign.
    """

    of: str
    terms: dict[str, float]  # each term's coefficient
    error: float
    worst_error: float
    ranges: dict[str, tuple[float, float]]  # where it is valid
    points: int
    warnings: tuple[str, ...]

    @property
    def formula(self) -> str:
        """An expression that a problem file accepts."""
        parts = []
        for term, coefficient in self.terms.items():
            factor = f"({term})" if re.search(r"\+|[^*(]-", term) else term
            size = repr(abs(coefficient)).removesuffix(".0")
            parts += [
                "-" if coefficient < 0 else "+",
                size if term == "1" else f"{size} * {factor}",
            ]
        return re.sub(r"^\+ |(?<=^-) ", "", " ".join(parts)) or "0"

    def __call__(self, /, **values: float) -> float:
        """Raises `InputError` outside the range of validity."""
        from fleetopt.problem.expression import Expression, parse_expression

        names = {name: Expression.variable(name) for name in self.ranges}
        terms = [(parse_expression(term, names), c) for term, c in self.terms.items()]
        needed = {name for term, _ in terms for name in term.variables}
        if not needed <= values.keys() <= names.keys():
            raise InputError(f"the formula takes {', '.join(self.ranges)}")
        for name, value in values.items():
            low, high = self.ranges[name]
            slack = 1e-9 * max(abs(low), abs(high))
            if not low - slack <= value <= high + slack:
                raise InputError(f"{name} = {value:g} is outside the range, {low:g} to {high:g}")
        return float(sum(c * term.at(values) for term, c in terms))
