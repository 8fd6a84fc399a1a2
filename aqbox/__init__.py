"""Box models of fog, cloud and haze chemistry, built from process plugins."""

from aqbox.chemistry.equilibria import equilibrium, temperature_factor
from aqbox.chemistry.formulas import parse_species as species
from aqbox.errors import InputError, SolverError
from aqbox.field.analysis import samples
from aqbox.field.report import SampleReport
from aqbox.hookspecs import hookimpl
from aqbox.processes.contributions import (
    Array,
    Chemistry,
    Contribution,
    InstantUptake,
    SizeClasses,
    Speciation,
    activities,
    diagnostic,
    event,
    note,
    reaction,
    state,
    tendency,
    transfer,
    water,
)
from aqbox.processes.parameters import Table, option, parameter, size_table, table
from aqbox.processes.process import Box, Process
from aqbox.quantities.units import magnitude
from aqbox.scenario.scenario import Scenario, example, load, loads
from aqbox.studies.designs import grid, sample_members
from aqbox.studies.fitting import Fit, fit
from aqbox.studies.result import Result
from aqbox.studies.result import open_result as open
from aqbox.studies.run import run
from aqbox.studies.sobol import Sensitivity, sensitivity
from aqbox.studies.stepper import Stepper

__all__ = [
    "Array",
    "Box",
    "Chemistry",
    "Contribution",
    "Fit",
    "InputError",
    "InstantUptake",
    "Process",
    "Result",
    "SampleReport",
    "Scenario",
    "Sensitivity",
    "SizeClasses",
    "SolverError",
    "Speciation",
    "Stepper",
    "Table",
    "activities",
    "diagnostic",
    "equilibrium",
    "event",
    "example",
    "fit",
    "grid",
    "hookimpl",
    "load",
    "loads",
    "magnitude",
    "note",
    "open",
    "option",
    "parameter",
    "reaction",
    "run",
    "sample_members",
    "samples",
    "sensitivity",
    "size_table",
    "species",
    "state",
    "table",
    "temperature_factor",
    "tendency",
    "transfer",
    "water",
]
