"""The errors that fleetopt raises on purpose."""


class FleetoptError(Exception):
    """Something failed for a reason that the message gives in full. Exit status 1."""

    exit_status = 1


class InputError(FleetoptError):
    """A file, store or argument that the user gave cannot be used. Exit status 2."""

    exit_status = 2


class Stopped(FleetoptError):
    """Told to stop before there was a run to stop. Exit status 4."""

    exit_status = 4


class Unanalysable(FleetoptError):
    """This design has no responses: it is a mechanism, or a size makes no sense.

    It depends on the design alone, so the optimiser may try a shorter step. A fault of
    the machine or the network is never one of these.
    """

    def __init__(self, reason: str, item: str = "") -> None:
        super().__init__(reason, item)
        self.reason = reason
        self.item = item  # the node or member to point at in the problem file

    def __str__(self) -> str:
        return self.reason


class Abandoned(Exception):
    """The run was asked to stop, and gives up the iteration in flight."""
