"""The lightest cable-stayed bridge, frame or truss that survives the loss of any cable.

Only what `__all__` lists is public.
"""

from fleetopt.errors import FleetoptError, InputError
from fleetopt.estimates.bomhard import limit_span
from fleetopt.estimates.hirai import StiffenedArch
from fleetopt.master.control import Progress
from fleetopt.problem.external import allowing_code
from fleetopt.studies.fit import Fit
from fleetopt.verbs.dynamics import modes, spectra
from fleetopt.verbs.examples import example
from fleetopt.verbs.exports import export
from fleetopt.verbs.pages import Check, check, report, serve
from fleetopt.verbs.problems import analyse, check_gradients
from fleetopt.verbs.queries import costs, diff, governs, losses, responses, schedule
from fleetopt.verbs.running import resume, run, stop
from fleetopt.verbs.rupture import rupture
from fleetopt.verbs.stores import Result, Status, design, history, list_runs, status, verify
from fleetopt.verbs.studies import compare, fit, sweep
from fleetopt.version import __version__

__all__ = [
    "Check",
    "Fit",
    "FleetoptError",
    "InputError",
    "Progress",
    "Result",
    "Status",
    "StiffenedArch",
    "__version__",
    "allowing_code",
    "analyse",
    "check",
    "check_gradients",
    "compare",
    "costs",
    "design",
    "diff",
    "example",
    "export",
    "fit",
    "governs",
    "history",
    "limit_span",
    "list_runs",
    "losses",
    "modes",
    "report",
    "responses",
    "resume",
    "run",
    "rupture",
    "schedule",
    "serve",
    "spectra",
    "status",
    "stop",
    "sweep",
    "verify",
]
