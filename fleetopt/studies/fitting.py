"""A regression formula as text that a problem file accepts, with its error and its range."""

import keyword
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fleetopt.arrays import Floats
from fleetopt.errors import InputError
from fleetopt.problem.expression import Expression, parse_expression
from fleetopt.studies import regression
from fleetopt.studies.fit import Fit
from fleetopt.studies.regression import Formula, Sample

FORMS = ("auto", "power", "polynomial")
MOST_CANDIDATES = 2000
POOR = 0.1


def symbols_for(paths: Iterable[str]) -> list[str]:
    """`steel.E` is `steel_E` in a formula."""
    symbols: list[str] = []
    for path in paths:
        symbol = re.sub(r"\W+", "_", path).strip("_")
        symbol = symbol if symbol.isidentifier() else f"x_{symbol}"
        while symbol in symbols or keyword.iskeyword(symbol):
            symbol += "_"
        symbols.append(symbol)
    return symbols


def fitted(
    of: str,
    values: Floats,
    inputs: Mapping[str, Floats],
    form: str = "auto",
    degree: int = 3,
    terms: Sequence[str] = (),
) -> Fit:
    """`inputs` are by symbol. With `terms`, the formula is a constant plus multiples of those."""
    if form not in FORMS or (terms and form != "auto"):
        raise InputError(f"give either --term, or --form with one of {', '.join(FORMS)}")
    names = [name for name, column in inputs.items() if len(np.unique(column)) > 1]
    if not names or len(values) < len(names) + 3:
        raise InputError(
            f"{len(values)} usable points are too few: a fit needs a parameter that varies, "
            "and three more points than such parameters"
        )
    matrix = np.column_stack([inputs[name] for name in names])
    power = not terms and form != "polynomial" and regression.has_power_law(matrix, values)
    if form == "power" and not power:
        raise InputError(f"a power law needs values that keep their sign, in '{of}' and the inputs")
    texts = ["1", *terms]
    if terms:
        columns = np.column_stack([_column(term, inputs) for term in texts])
    elif form == "power":
        columns = matrix[:, :0]
    else:
        texts, columns = _polynomial(names, matrix, degree)

    sample = Sample(matrix, columns, values, regression.scale_of(values))
    formula = regression.best_formula(sample, power)
    error, worst = regression.cross_validated(sample, lambda s: regression.best_formula(s, power))
    if formula.exponents is None:
        texts = [texts[i] for i in formula.terms]
    else:
        signed = [n if inputs[n][0] > 0 else f"(-{n})" for n in names]
        texts = [_product(zip(signed, formula.exponents, strict=True))]
    warnings = [
        f"'{name}' has only two values, so the error between them is unknown"
        for name in names
        if len(np.unique(inputs[name])) == 2
    ]
    if error > POOR:
        warnings.append("the formula predicts poorly; try more points, a narrower range or --term")
    return Fit(
        of=of,
        terms=dict(zip(texts, _shortened(formula, sample, error), strict=True)),
        error=error,
        worst_error=worst,
        ranges={name: (float(x.min()), float(x.max())) for name, x in inputs.items()},
        points=len(values),
        warnings=tuple(warnings),
    )


def _product(powers: Iterable[tuple[str, float]]) -> str:
    return " * ".join(n if p == 1 else f"{n}**{p:.10g}" for n, p in powers if p) or "1"


def _polynomial(names: Sequence[str], matrix: Floats, degree: int) -> tuple[list[str], Floats]:
    if not 1 <= degree <= 10 or math.comb(len(names) + degree, degree) > MOST_CANDIDATES:
        raise InputError(f"--degree must be 1 to 10, and give at most {MOST_CANDIDATES:,} terms")
    factors = regression.monomials(len(names), degree)
    texts = [_product((names[i], power) for i, power in Counter(f).items()) for f in factors]
    return texts, np.column_stack([matrix[:, list(f)].prod(axis=1) for f in factors])


def _column(term: str, inputs: Mapping[str, Floats]) -> Floats:
    try:
        expression = parse_expression(term, {name: Expression.variable(name) for name in inputs})
    except ValueError as error:
        raise InputError(f"--term {term}: {error}") from None
    points = (dict(zip(inputs, row, strict=True)) for row in zip(*inputs.values(), strict=True))
    column = np.array([expression.at(point) for point in points], dtype=float)
    if not np.isfinite(column).all():
        raise InputError(f"--term {term}: it has no finite value at some point of the sweep")
    return column


def _shortened(formula: Formula, sample: Sample, error: float) -> list[float]:
    """The coefficients with no more digits than matter; terms that cancel need many."""
    for digits in range(4, 18):
        short = [float(f"{c:.{digits}g}") for c in formula.coefficients]
        change = replace(formula, coefficients=np.array(short)).at(sample) - formula.at(sample)
        if np.abs(change / sample.scale).max() <= max(0.01 * min(error, 0.01), 1e-9):
            break
    return short
