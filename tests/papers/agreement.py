"""Prints the tables of docs/agreement.md: `PYTHONPATH=tests python tests/papers/agreement.py`."""

import numpy as np
import pandas as pd
from support import clouds, fog_event, growth, jacob1983, laboratory
from support.chemistry import at, column, run_example
from support.markdown import markdown_table

import aqbox


def show(title, header, rows):
    print(f"\n{title}\n\n{markdown_table(header, rows)}")


def series(values, form):
    return " / ".join(format(value, form) for value in np.atleast_1d(values))


def worst_share(pairs):
    """The largest relative gap, over values that are not zero."""
    ours, theirs = (np.concatenate([np.ravel(one) for one in side]) for side in zip(*pairs, strict=True))
    return f"{np.abs(ours[theirs != 0] / theirs[theirs != 0] - 1).max():.2%}".replace("%", " %")


def worst_gap(pairs, form=".4f"):
    return format(max(np.abs(np.subtract(ours, theirs)).max() for ours, theirs in pairs), form)


def urban_fog():
    scavenged = [
        (jacob1983.scavenged(example, gas), solved)
        for example, table in jacob1983.SOLVED_SCAVENGED.items()
        for gas, solved in table.items()
    ]
    ph = [(at(run_example(name), "drops.pH", list(by)), list(by.values())) for name, by in jacob1983.SOLVED_PH.items()]
    amounts = [
        (run_example(example)[f"{name} [uM]"].values[-1], float(solved))
        for example, name, solved in jacob1983.SOLVED_AT_THE_END
        if float(solved) > 10  # the rest have one digit
    ]
    yield "Urban fog, warm, cold and acid", worst_gap(ph, ".3f"), worst_share(amounts)
    yield "Urban fog, share of each gas scavenged", "", worst_gap(scavenged, ".2f") + " points"
    minutes, event = (15, 60, 120, 180, 240), run_example("urban-fog-event")
    ph, made = fog_event.solve(minutes)
    ours = at(event, "total.S(VI)", minutes) - at(event, "total.S(VI)", 0)
    yield "Fog event", worst_gap([(at(event, "drops.pH", minutes), ph)]), worst_share([(ours, made)])


def lin():
    ph, sulfate = [], []
    for case, (solved_ph, solved_sulfate) in clouds.SOLVED_CASES.items():
        ph.append((at(clouds.run_lin_case(case), "drops.pH", clouds.CASE_MINUTES), solved_ph))
        sulfate.append((at(clouds.run_lin_case(case), "drops.S(VI)", 30), solved_sulfate))
    ph.append((at(clouds.run_lin_case(10), "drops.pH", 10), clouds.SOLVED_CASE_10["pH"]))
    sulfate.append((at(clouds.run_lin_case(10), "drops.S(VI)", 10), clouds.SOLVED_CASE_10["sulfate"]))
    yield "Lin's ten cases", worst_gap(ph, ".3f"), worst_share(sulfate)
    by_size = [
        (at(sized(changes), "drops_by_size.pH", 10)[clouds.CLASSES], solved)
        for changes, solved, _ in clouds.SOLVED_BY_SIZE.values()
    ]
    yield "Lin's size classes", worst_gap(by_size, ".3f"), ""


def sized(changes):
    return aqbox.run(aqbox.example("drop-sizes").set(changes))


def other_codes():
    rows, result = jacob1983.phreeqc_boxes()
    ph = worst_gap([(result["drops.pH"].values[:, 0], column(rows, "pH_activity"))])
    amounts = [jacob1983.phreeqc_amounts(rows, result, name) for name in jacob1983.PHREEQC_AMOUNTS]
    yield "PHREEQC", ph, worst_share(amounts)
    box, minutes = run_example("cloud-box"), clouds.MUSICA_MINUTES
    ph = worst_gap([(at(box, "drops.pH", minutes), clouds.MUSICA_PH)])
    yield "MUSICA", ph, worst_share([(at(box, "total.S(VI)", minutes), clouds.MUSICA_SULFATE)])
    ph, *made = clouds.parcel_outcome(run_example("rising-parcel"))
    yield "Bulk parcel", worst_gap([(ph, 4.861)]), worst_share([(made, (117, 25))])
    checks = [(laboratory.check_row(name), wanted) for name, wanted in laboratory.CHECK_VALUES.items()]
    yield "Rates at held pH", "", worst_share(checks)
    for name, table in (("McArdle", laboratory.mcardle_table), ("Boyce", laboratory.boyce_table)):
        rows, ours = table()
        yield name, "", worst_share([(ours, column(rows, "k_calcd [1/s]"))])


def scavenging_rows():
    for gas in jacob1983.INITIAL_PPB:
        row = [gas]
        for example, published in jacob1983.PUBLISHED_SCAVENGED.items():
            row += [series(published[gas], ".1f"), series(np.abs(jacob1983.scavenged(example, gas)), ".1f")]
        yield row


def urban_rows():
    for variant in ("", "-cold", "-no-formaldehyde", "-acid-nuclei", "-event"):
        result = run_example(f"urban-fog{variant}")
        made = result.budget("S(VI) [ppb]").iloc[-1]
        shares = [100 * made[f"oxidation_{path}"] / made.sum() for path in ("h2o2", "metals", "o3", "soot")]
        ph = series(at(result, "drops.pH", [0, 30, 60, 180]), ".2f")
        hmsa = f"{at(result, 'drops.HMSA [uM]', 180):.0f}"
        yield f"`urban-fog{variant}`", ph, f"{made.sum():.2f}", series(shares, ".0f"), hmsa
    yield "end of the event", series(at(result, "drops.pH", 240), ".2f"), "", "", ""


def lin_rows():
    for case in range(1, 11):
        result, minutes = clouds.run_lin_case(case), 10 if case == 10 else clouds.CASE_MINUTES
        ph, sulfate = at(result, "drops.pH", minutes), result["drops.S(VI) [uM]"].values[..., -1]
        yield case, series(ph, ".2f"), series(sulfate, ".0f")
    for name, (changes, *_) in clouds.SOLVED_BY_SIZE.items():
        result = sized(changes)
        ph = series(at(result, "drops_by_size.pH", 10)[clouds.CLASSES], ".2f")
        yield f"{name}, by size", f"{ph}; pooled {at(result, 'drops.pH', 10):.2f}", ""


def parcel_rows():
    for name, changes in (("`kreidenweis`", {}), ("at equilibrium", {"process.gas_absorption.law": "equilibrium"})):
        found = growth.kreidenweis_outcome(changes)
        yield (
            name,
            f"{found['peak']:.3f}",
            f"{found['pH']:.3f}",
            *(f"{found[one]:.1f}" for one in ("H2O2", "O3", "sum")),
        )
    for name in ("rising-parcel-sizes", "rising-parcel"):
        ph, peroxide, ozone = clouds.parcel_outcome(run_example(name))
        yield f"`{name}`", "", f"{ph:.3f}", *(f"{made:.0f}" for made in (peroxide, ozone, peroxide + ozone))


def growth_rows():
    parcels = pd.DataFrame({case: growth.parcel_outcome(aqbox.run(growth.parcel(case))) for case in growth.PARCELS}).T
    for name, ours in (("parcels", parcels), ("fog", growth.fog_outcome(aqbox.run(growth.fog())))):
        theirs = growth.reference(name)
        for key in theirs:
            yield name, key, worst_share([(ours.loc[theirs.index, key].values, theirs[key].values)])
    for salt, (printed, *_) in growth.WALDMAN_CONSTANTS.items():
        yield salt, printed, f"{growth.activation_constant(salt, growth.ideal_kappa(salt)):.2f}"


def laboratory_rows(table, scale):
    for row, ours in zip(*table(), strict=True):
        measured, spread, fit = (scale * float(row[f"k_{key} [1/s]"]) for key in ("obsd", "obsd sd", "calcd"))
        ours = scale * ours
        yield (
            row["pH"],
            f"{measured:.4g} ± {spread:.3g}",
            f"{fit:.4g}",
            f"{ours:.1f}",
            f"{ours / measured:.2f}",
        )


def main():
    show("Largest differences", ["Case", "pH", "Amounts"], [*urban_fog(), *lin(), *other_codes()])
    header = ["Gas", "Table 4 (283 K)", "aqbox", "Table 5 (274 K)", "aqbox"]
    show("Percent scavenged at 0 / 30 / 180 min", header, scavenging_rows())
    header = ["Example", "pH at 0 / 30 / 60 / 180 min", "Sulfate made, ppb", "% by H2O2 / metals / O3 / soot"]
    show("Urban fog", [*header, "HMSA at 180 min, uM"], urban_rows())
    show("Lin 1994", ["Case", "pH", "Final sulfate, uM"], lin_rows())
    show("Rising parcel", ["Run", "Peak, %", "Final pH", "By H2O2, ppt", "By O3, ppt", "Sum, ppt"], parcel_rows())
    show("Drops that grow", ["Case", "Quantity", "Largest difference"], growth_rows())
    header = ["pH", "Measured", "Paper's fit", "aqbox", "aqbox / measured"]
    show("McArdle and Hoffmann, 1/s", header, laboratory_rows(laboratory.mcardle_table, 1))
    show("Boyce and Hoffmann, 1e-4/s", header, laboratory_rows(laboratory.boyce_table, 1e4))


if __name__ == "__main__":
    main()
