"""The optimisers, by the name that `optimiser.method` takes."""

from typing import Any

from fleetopt.optimise.sqp import Sqp
from fleetopt.optimise.state import Method

METHODS: dict[str, Method[Any]] = {"sqp": Sqp()}
