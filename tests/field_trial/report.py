"""The tables of the field trial in docs/agreement-sites.md. It takes about ten minutes on one core.

python tests/field_trial/report.py
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
import pandas as pd
from field_trial import instruments, recipe, scores
from field_trial.alternatives import AFTERWARDS, ALTERNATIVES
from field_trial.fogs import fogs
from support.markdown import markdown_table

FOG_WATER = ["pH", *instruments.IONS]
GROUPS = {name: [name] for name in FOG_WATER} | {"Filters": instruments.FILTERS, "Dishes": instruments.DISHES}


def ensembles(members):
    return {day: instruments.predict(recipe.scenario(fog), fog, members) for day, fog in fogs().items()}


def number(value, name):
    return f"{value:.1f}" if name == "pH" else np.format_float_positional(value, 2, fractional=False, trim="-")


def fog_by_fog(central, low, high):
    known = scores.measurements()

    def cell(day, name):
        found, middle, least, most = (number(table.loc[day, name], name) for table in (known, central, low, high))
        return f"**{found}**; {middle} ({least}-{most})"

    return markdown_table(["Fog", *FOG_WATER], [[day, *(cell(day, name) for name in FOG_WATER)] for day in known.index])


def score_cells(predicted):
    """The typical error, as a factor except in pH, and how many values are within the aim."""
    score = scores.score(predicted)

    def cell(names):
        part = score.loc[names]
        error = np.average(part["error"], weights=part["of"])
        return f"{error if names == ['pH'] else np.exp(error):.2f} ({part['within'].sum()})"

    return [cell(names) for names in GROUPS.values()]


def score_table(rows):
    counts = scores.measurements().count()
    header = ["", *(f"{group}, of {counts[names].sum()}" for group, names in GROUPS.items())]
    return markdown_table(header, [[name, *score_cells(predicted)] for name, predicted in rows.items()])


def swings():
    """How far each input moves the predictions as it alone crosses its range, as a mean over the fogs."""
    middle = {name: np.sqrt(low * high) for name, low, high in recipe.RANGES.values()}
    members = pd.DataFrame([middle | {name: end} for name, *ends in recipe.RANGES.values() for end in ends])
    moves = pd.concat(
        scores.gaps(table.iloc[1::2].reset_index(drop=True), table.iloc[::2].reset_index(drop=True)).abs()
        for table in ensembles(members).values()
    )
    rows = []
    for index, (label, (name, low, high)) in enumerate(recipe.RANGES.items()):
        move = {group: moves.loc[index, names].stack().mean() for group, names in GROUPS.items()}
        cells = [f"{value if group == 'pH' else np.exp(value):.2f}" for group, value in move.items()]
        unit = name.partition(" [")[2].rstrip("]")
        rows.append([label, f"{low:.2g}-{high:.2g} {unit}".strip(), *cells])
    return markdown_table(["Input", "Range", *GROUPS], sorted(rows, key=lambda row: row[2], reverse=True))


def main():
    central, known = scores.predictions(), scores.measurements()
    drawn = ensembles(recipe.draws())
    low, high = (pd.DataFrame({day: one.quantile(q) for day, one in drawn.items()}).T for q in (0.05, 0.95))
    print(fog_by_fog(central, low, high), end="\n\n")
    inside = (known >= low[known.columns]) & (known <= high[known.columns])
    print("Inside the band:", {group: int(inside[names].sum().sum()) for group, names in GROUPS.items()}, end="\n\n")
    rows = {
        "The recipe": central,
        "Baseline: the mean of the other fogs": scores.mean_of_the_others(),
        "Baseline: the filter over the water": scores.filter_over_water(),
        **{name: scores.predictions(scenario_of) for name, scenario_of in (ALTERNATIVES | AFTERWARDS).items()},
    }
    print(score_table(rows), scores.score(central).round(2), swings(), sep="\n\n")


if __name__ == "__main__":
    main()
