"""The fog event of Jacob and Hoffmann (1983), solved by root finding and LSODA. It shares nothing with aqbox.

The paths through N(III), which make under 1e-4 of the acid, are left out.
"""

from math import exp, log10, sqrt, tanh

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

T = 283.15
PPB = 1e-9 * 101325 / (8.314462618 * T)  # mol/m3
DAVIES_A = 0.49789
SULFATE, NITRATE, SALT = 13.756e-6 / 132.14, 12.909e-6 / 80.043, 1.813e-6 / 58.443  # mol/m3
CALCIUM, IRON, MANGANESE = 3.047e-6 / 100.087, 0.9568e-6 / 106.867, 0.03238e-6 / 88.953


def warmth(kcal):
    return exp(-kcal / 1.987204e-3 * (1 / T - 1 / 298.15))


def K(pK, kcal=0):
    return 10**-pK * warmth(kcal)


def litres(seconds):
    return 1e-3 * float(np.interp(seconds / 60, [0, 60, 180, 240], [0.02, 0.2, 0.2, 0.02]))


def metal_forms(total, forms, g):
    """Forms are (activity over that of the free ion, charge, sulfates). So are the ions, by concentration."""
    free = total / sum(ratio / g[abs(z)] for ratio, z, _ in forms)
    return [(free * ratio / g[abs(z)], z, n) for ratio, z, n in forms]


def speciate(ph, seconds, made, adduct):
    """The charge left over at this pH, and the concentrations that the rates need."""
    water, a, emitted = litres(seconds), 10**-ph, 0.01 * seconds / 60
    in_air = 1e9 * PPB / water  # mol per litre of water and atm
    oh, so2 = K(14, 13.35) / a, K(-0.095, -6.25) * 20e-9
    hso3 = so2 * K(1.89, -4.16) / a
    so3, no2 = hso3 * K(7.22, -2.23) / a, K(-1.7, -9.5) * 1e-9 * K(3.29, 2.5) / a
    hco3, chloride = K(1.47, -4.85) * 330e-6 * K(6.37, 1.83) / a, SALT / water
    free_sulfate = sulfate = (SULFATE + made * PPB) / water
    ionic = 0.01
    for _ in range(12):
        g = [10 ** (-DAVIES_A * z * z * (sqrt(ionic) / (1 + sqrt(ionic)) - 0.3 * ionic)) for z in range(5)]
        so4, cl = free_sulfate * g[2], chloride * g[1]
        nh3 = K(-1.77, -8.17)
        nh4, no3 = nh3 * K(4.77, 0.9) / oh / g[1], K(-6.51, -17.3) / a / g[1]
        ammonium = (2 * SULFATE + NITRATE + (5 + emitted) * PPB) / water * nh4 / (in_air + nh3 + nh4)
        nitrate = (NITRATE + (3 + emitted) * PPB) / water * no3 / (in_air + no3)
        iron = [(1, 3, 0), (so4 / K(4.2, 5.4), 1, 1), (so4**2 / K(5.6), -1, 2), (cl / K(1.4, -7.91), 2, 0)]
        iron += [(oh / K(12.3, 0.04), 2, 0), (oh**2 / K(23.3), 1, 0), (so3 / K(10), 1, 0)]
        single, paired = sum(ratio / g[abs(z)] for ratio, z, _ in iron), oh**2 / K(25.7, 16.2) / g[4]
        fe3 = 2 * IRON / water / (single + sqrt(single**2 + 8 * paired * IRON / water))
        fe3 = min(fe3, K(39, 20.7) / oh**3)
        calcium = [(1, 2, 0), (so4 / K(2.3, -1.65), 0, 1), (hco3 / K(1.27, -2.78), 1, 0)]
        manganese = [(1, 2, 0), (so4 / K(2.3, -3.39), 0, 1), (cl / K(1.1, -8.01), 1, 0)]
        ions = [
            *metal_forms(single * fe3, iron, g),
            *metal_forms(CALCIUM / water, calcium, g),
            *metal_forms(MANGANESE / water, manganese, g),
            *metal_forms(SALT / water, [(1, 1, 0), (so4 / K(0.7, -2.23), -1, 1)], g),
            (paired * fe3**2, 4, 0),
            (free_sulfate, -2, 1),
            (so4 * a / K(2.2, -4.91) / g[1], -1, 1),
            (a / g[1] + ammonium, 1, 0),
            (nitrate + chloride + adduct * PPB / water + (oh + hso3 + no2 + hco3) / g[1], -1, 0),
            (so3 / g[2], -2, 0),
        ]
        free_sulfate *= sulfate / sum(c * n for c, _, n in ions)
        ionic = 0.5 * sum(c * z * z for c, z, _ in ions)
    s_iv, dissolved_iron = so2 + hso3 / g[1] + so3 / g[2], single * fe3 + 2 * paired * fe3**2
    return sum(c * z for c, z, _ in ions), (a / g[1], so2, hso3 / g[1], s_iv, dissolved_iron)


def find_ph(seconds, made, adduct):
    return brentq(lambda ph: speciate(ph, seconds, made, adduct)[0], 1.5, 6.2, xtol=1e-8)


def mix(below, above, distance, width):
    return below + (above - below) * (1 + tanh(distance / width)) / 2


def tendencies(seconds, state):
    made, peroxide, adduct = state  # ppb
    ph, water = find_ph(seconds, made, adduct), litres(seconds)
    h, so2, hso3, s, fe = speciate(ph, seconds, made, adduct)[1]
    mn, henry, richness = MANGANESE / water, K(-4.85, -14.5), log10(s / 1e-5)
    dissolved_peroxide = peroxide * PPB / water * henry / (1e9 * PPB / water + henry)
    by_peroxide = 8e4 * warmth(7.3) * dissolved_peroxide * so2 / (0.1 + h)
    k_ozone = mix(1.9e4 / sqrt(h), 4.19e5 * (1 + 2.39e-4 / h), ph - 3, 0.05)
    by_ozone = k_ozone * warmth(6) * s * K(2.03, -5.04) * 10e-9
    rich_acid = 4.7 * mn**2 / h + 0.82 * fe * s / h * (1 + 1.7e3 * mn**1.5 / (6.3e-6 + fe))
    acid = mix(3 * (5000 * mn * hso3 + 0.82 * fe * s / h), rich_acid, richness, 0.1)
    mild = mix(5000 * mn * hso3, 4.7 * mn**2 / h + 1e7 * fe * s**2, richness, 0.1)
    by_metals = mix(acid * warmth(21.8), mild * warmth(27.3), ph - 4, 0.1)
    coverage = s**2 / (1 + 3.06e6 * s + 1.5e12 * s**2)
    by_soot = 2.54e7 * warmth(11.7) * (K(2.9, -3.58) * 0.21) ** 0.69 * 30e-6 / water * coverage
    binding = 3 * warmth(12) * (K(-3.85, -12.85) * 30e-9 * hso3 - adduct * PPB / water / 7.5e4)
    return np.array([by_peroxide + by_ozone + by_metals + by_soot, -by_peroxide, binding]) * water / PPB


def solve(minutes):
    """pH, and the sulfate made in ppb."""
    times = 60.0 * np.array(minutes)
    path = solve_ivp(tendencies, (0, times[-1]), [0, 1, 0], "LSODA", times, rtol=1e-5, atol=1e-8).y
    return [find_ph(*one) for one in zip(times, path[0], path[2], strict=True)], path[0]
