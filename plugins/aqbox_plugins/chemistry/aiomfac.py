"""Activities of ions and of water by AIOMFAC, without its organic part. Concentrations are per kg of water.

With I = sum(m z^2) / 2, Z = sum(m |z|) and the mole fraction of water x = 1 / (1 + Mw sum(m)):

    ln gamma = long range + middle range + size - size at infinite dilution + ln x
    ln a_w   = long range + middle range + size + ln x

All are derivatives of one excess Gibbs energy, so they obey the Gibbs-Duhem relation.
"""

import functools
import math
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import TEMPERATURE

REFERENCE = "AIOMFAC, Zuend et al. 2008 and 2011, with the parameters of AIOMFAC-web 3.10"
WATER = "H2O"
WATER_MOLAR_MASS = 0.01801528  # kg/mol
WATER_DENSITY, PERMITTIVITY = 997.0, 78.54  # the model holds both at their values for 25 degC

# No solution that the model was fitted to is this strong, and further on its formulas turn over. Coefficients, the
# osmotic one included, then keep their values.
MAX_IONIC_STRENGTH = 200.0  # mol/kg
LEAST_OSMOTIC_COEFFICIENT = 0.05
# The pair Ca+2 with SO4-2 was fitted only to 0.2 % by mass, and gives hundreds for a trace of one among the other.
MAX_LOG_COEFFICIENT = 15.0

# By charge. These are judgements; an ion of higher charge keeps that charge and borrows as one of two.
STAND_INS = {1: "Na+", 2: "Mg+2", -1: "CH3SO3-", -2: "SO4-2"}
BORROWED_PAIRS = {"K+ CH3SO3-": "Na+ CH3SO3-", "Ca+2 CH3SO3-": "Ca+2 Cl-", "Mg+2 CH3SO3-": "Mg+2 Cl-"}
# The ions' coefficients count all of these acids as dissociated. So large a coefficient leaves no molecules.
DISSOCIATED = {"HNO3": 40.0, "HCl": 40.0}
INSOLUBLE = ("soot",)


class Ion(NamedTuple):
    like: str  # whose size and pair values it has
    charge: int


@functools.cache
def parameters() -> dict[str, dict[str, Any]]:
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())
    tables["pairs"] |= {pair: tables["pairs"][other] for pair, other in BORROWED_PAIRS.items()}
    return tables


def ion_for(name: str, charge: int) -> Ion:
    return Ion(name if name in parameters()["size"] else STAND_INS[max(-2, min(charge, 2))], charge)


def log_activities(temperature: Array, molality: Mapping[Ion, Array]) -> tuple[dict[Ion, Array], Array]:
    """ln gamma of each ion, and ln of the activity of water."""
    strength = _total(0.5 * ion.charge**2 * m for ion, m in molality.items())
    thinning = MAX_IONIC_STRENGTH / np.maximum(strength, MAX_IONIC_STRENGTH)
    molality, strength = {ion: m * thinning for ion, m in molality.items()}, strength * thinning
    ideal = WATER_MOLAR_MASS * _total(molality.values())
    parts = (_long_range(temperature, molality, strength), _middle_range(molality, strength), _size(molality, ideal))
    log_x = -np.log1p(ideal)
    of_ions = {ion: _total(part[ion] for part, _ in parts) + log_x for ion in molality}
    of_water = _total(part for _, part in parts) + log_x
    return of_ions, np.minimum(of_water, -LEAST_OSMOTIC_COEFFICIENT * ideal) / thinning


def _total(terms: Iterable[Any]) -> Any:
    return sum(terms, 0.0)


def _long_range(temperature: Array, ions: Iterable[Ion], strength: Array) -> tuple[dict[Ion, Array], Array]:
    """-z^2 A s / u, and for water 2 Mw A (u - 1/u - 2 ln u) / b^3, where s = sqrt(I) and u = 1 + b s."""
    a = 1.327757e5 * math.sqrt(WATER_DENSITY) / (PERMITTIVITY * temperature) ** 1.5
    b = 6.359696 * np.sqrt(WATER_DENSITY / (PERMITTIVITY * temperature))
    root = np.sqrt(strength)
    screened = b * root / (1 + b * root)  # 1 - 1/u
    of_water = 2 * WATER_MOLAR_MASS * a / b**3 * (b * root + screened - 2 * np.log1p(b * root))
    single = -a / b * screened
    return {ion: ion.charge**2 * single for ion in ions}, of_water


def _middle_range(molality: Mapping[Ion, Array], strength: Array) -> tuple[dict[Ion, Array], Array]:
    """From the mixing terms, and the sum of F m_c m_a over pairs, where F = b1 + b2 exp(-b3 s) + Z c2 exp(-c3 s)."""
    like = {one.like: _total(m for ion, m in molality.items() if ion.like == one.like) for one in molality}
    charge, root = _total(abs(ion.charge) * m for ion, m in molality.items()), np.sqrt(strength)
    own: dict[str, list[Array]] = {name: [] for name in like}
    energy, by_root, by_charge = [], [], []  # the last two are its derivatives in s and in Z
    for pair, (b1, b2, b3, c2, c3) in parameters()["pairs"].items():
        cation, anion = pair.split()
        if cation in like and anion in like:
            b, c, both = b2 * np.exp(-b3 * root), c2 * np.exp(-c3 * root), like[cation] * like[anion]
            f = b1 + b + charge * c
            own[cation].append(f * like[anion])
            own[anion].append(f * like[cation])
            energy.append(f * both)
            by_root.append(-(b3 * b + c3 * charge * c) * both)
            by_charge.append(c * both)
    for group, value in parameters()["mixing"].items():
        if like.keys() >= {*(names := group.split())}:
            for name in names:
                own[name].append(value * math.prod(like[other] for other in names if other != name))
            energy.append((len(names) - 1) * value * math.prod(like[name] for name in names))
    in_strength, in_charge = _total(by_root) / (2 * np.maximum(root, 1e-100)), _total(by_charge)
    of_ions = {
        ion: _total(own[ion.like]) + 0.5 * ion.charge**2 * in_strength + abs(ion.charge) * in_charge for ion in molality
    }
    return of_ions, -WATER_MOLAR_MASS * (_total(energy) + strength * in_strength + charge * in_charge)


def _size(molality: Mapping[Ion, Array], ideal: Array) -> tuple[dict[Ion, Array], Array]:
    """S = ln V + 1 - V - 5 q (ln U + 1 - U), with V = r / mean(r) and U = V mean(q) / q, less S in pure water.

    That difference is linear in r and q, so all species share its two logarithms.
    """
    sizes = parameters()["size"]
    r_water, q_water = sizes[WATER]
    # Over those of the water alone.
    volume = 1 + WATER_MOLAR_MASS / r_water * _total(sizes[ion.like][0] * m for ion, m in molality.items())
    surface = 1 + WATER_MOLAR_MASS / q_water * _total(sizes[ion.like][1] * m for ion, m in molality.items())
    v, u = (1 + ideal) / volume, surface / volume
    log_v, per_r, per_q = np.log(v), (1 - v - 5 * q_water * (1 - u)) / r_water, -5 * np.log(u)

    def of(name: str) -> Array:
        return log_v + sizes[name][0] * per_r + sizes[name][1] * per_q

    return {ion: of(ion.like) for ion in molality}, of(WATER)


def activity_model(box: aqbox.Box, *, ideal_sulfite: bool) -> aqbox.Contribution:
    """Neutral solutes have a coefficient of 1, and lower the activity of water as an ideal solute does."""
    solutes = {name: z for name, z in box.charge.items() if not name.endswith("(s)") and name not in INSOLUBLE}
    ions = {name: ion_for(name, charge) for name, charge in solutes.items() if charge}
    kinds = list(dict.fromkeys(ions.values()))
    groups = [[name for name in ions if ions[name] == kind] for kind in kinds]
    neutral = [name for name in solutes if name not in ions]
    needs = [" + ".join(f"drops.{name}" for name in group) + " [M]" for group in (*groups, neutral) if group]

    @aqbox.activities(needs=[TEMPERATURE, *needs])
    def aiomfac(_: object, temperature: Array, *molalities: Array) -> dict[str, Any]:
        by_kind, water = log_activities(temperature, dict(zip(kinds, molalities, strict=False)))
        water = water - WATER_MOLAR_MASS * _total(molalities[len(kinds) :])
        by_kind = {kind: np.minimum(one, MAX_LOG_COEFFICIENT) for kind, one in by_kind.items()}
        found = {name: by_kind[kind] for name, kind in ions.items()}
        if ideal_sulfite:
            # These cancel the other activities in their two equilibria, which then hold in concentrations.
            found |= {name: water + ions[name].charge * found["H+"] for name in ("HSO3-", "SO3-2") if name in ions}
        return found | {name: one for name, one in DISSOCIATED.items() if name in solutes} | {WATER: water}

    return aiomfac
