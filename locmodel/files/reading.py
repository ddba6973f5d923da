"""The options and the log, as the later stages still take them."""

from dataclasses import replace

from .options import Log, Options


class Reading:
    def __init__(self, options: Options, log: Log) -> None:
        vars(self).update(vars(options) | vars(log), roles=options.roles)
        self.plane_unit, self.matched_by_position = None, False
        self.quiet = lambda: Reading(options, replace(log, notes=[], warnings=[]))
