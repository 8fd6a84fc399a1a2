"""Bromine chemistry and forest deposition for aqbox."""

from pathlib import Path

import aqbox
from aqbox_halogens.bromine import BrominePlume, HypobromiteOxidation, HypobromousAcid, WithSulfite
from aqbox_halogens.forest import FogDES

AQBOX_API = 1


@aqbox.hookimpl
def aqbox_processes() -> list[type[aqbox.Process]]:
    return [HypobromousAcid, HypobromiteOxidation, WithSulfite, BrominePlume, FogDES]


@aqbox.hookimpl
def aqbox_mechanisms() -> list[Path]:
    return [Path(__file__).with_name("halogens.toml")]


@aqbox.hookimpl
def aqbox_examples() -> list[Path]:
    return [Path(__file__).with_name("coastal-forest.toml")]
