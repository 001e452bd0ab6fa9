"""The `fleetopt` command: arguments in, a verb, and its result out."""
