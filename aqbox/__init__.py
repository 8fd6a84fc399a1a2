"""Box models of fog and cloud chemistry, built from process plugins."""

from aqbox.chemistry.equilibria import equilibrium, temperature_factor
from aqbox.chemistry.formulas import parse_species as species
from aqbox.errors import InputError, SolverError
from aqbox.hookspecs import hookimpl
from aqbox.processes.contributions import (
    Array,
    Chemistry,
    Contribution,
    InstantUptake,
    SizeClasses,
    Speciation,
    diagnostic,
    event,
    reaction,
    transfer,
)
from aqbox.processes.parameters import Table, option, parameter, table
from aqbox.processes.process import Box, Process
from aqbox.quantities.units import magnitude

__all__ = [
    "Array",
    "Box",
    "Chemistry",
    "Contribution",
    "InputError",
    "InstantUptake",
    "Process",
    "SizeClasses",
    "SolverError",
    "Speciation",
    "Table",
    "diagnostic",
    "equilibrium",
    "event",
    "hookimpl",
    "magnitude",
    "option",
    "parameter",
    "reaction",
    "species",
    "table",
    "temperature_factor",
    "transfer",
]
