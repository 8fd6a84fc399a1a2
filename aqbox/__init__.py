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
from aqbox.results.files import open_result as open
from aqbox.results.result import Result
from aqbox.scenario.scenario import Scenario, example, load, loads
from aqbox.studies.run import run

__all__ = [
    "Array",
    "Box",
    "Chemistry",
    "Contribution",
    "InputError",
    "InstantUptake",
    "Process",
    "Result",
    "Scenario",
    "SizeClasses",
    "SolverError",
    "Speciation",
    "Table",
    "diagnostic",
    "equilibrium",
    "event",
    "example",
    "hookimpl",
    "load",
    "loads",
    "magnitude",
    "open",
    "option",
    "parameter",
    "reaction",
    "run",
    "species",
    "table",
    "temperature_factor",
    "transfer",
]
