"""Commands that should answer at once."""

import subprocess
import sys

import fleetopt
from tests.benchmarks.measuring import ratio, spread, timed
from tests.support.system import COMMAND, CONFIGS


def rows(options, scratch):
    def seconds(*command):
        return timed(
            lambda: subprocess.run(command, check=True, capture_output=True),
            2 * options.repeats + 1,
        )

    store = fleetopt.run(CONFIGS / "ten-bar.yaml", scratch / "run").store
    peer = seconds(sys.executable, "-c", "import zarr")
    for arguments in (["--help"], ["status", store]):
        ours = seconds(*COMMAND, *arguments)
        yield (
            f"`fleetopt {arguments[0]}`",
            spread(ours),
            f"`import zarr`: {spread(peer)}",
            f"{ratio(ours, peer):.2f}×",
        )
