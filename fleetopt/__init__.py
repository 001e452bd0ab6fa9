"""The lightest cable-stayed bridge, frame or truss that survives the loss of any cable.

Only what `__all__` lists is public.
"""

from fleetopt.errors import FleetoptError, InputError
from fleetopt.master.control import Progress
from fleetopt.problem.external import allowing_code
from fleetopt.verbs.examples import example
from fleetopt.verbs.problems import analyse, check_gradients
from fleetopt.verbs.running import resume, run, stop
from fleetopt.verbs.stores import Result, Status, design, history, list_runs, status, verify
from fleetopt.version import __version__

__all__ = [
    "FleetoptError",
    "InputError",
    "Progress",
    "Result",
    "Status",
    "__version__",
    "allowing_code",
    "analyse",
    "check_gradients",
    "design",
    "example",
    "history",
    "list_runs",
    "resume",
    "run",
    "status",
    "stop",
    "verify",
]
