"""What is asked of the stored results. Running this file writes those that are missing, with their answers."""

import json
from pathlib import Path

import numpy as np

import aqbox

FOLDER = Path(__file__).parent / "format1"

MEMBERS = {
    "gas.SO2 [ppb]": [1, 2, 4],
    "air.lwc [x]": [1, 0.5, 2],
    "process.oxidation_h2o2.law": ["hoffmann_calvert", "jacob1983", "hoffmann_calvert"],
}
RUNS = {
    "single": lambda: aqbox.run(aqbox.load(FOLDER / "scenario.toml")),
    "ensemble": lambda: aqbox.run(
        aqbox.load(FOLDER / "droplets.toml"),
        MEMBERS,
        select=["drops.pH", "gas.SO2", "drops.S(VI)", "total.S(VI)", "budget.S(VI).*"],
        workers=1,
    ),
}
# Each needs more of the file than one variable: molar masses, charges, spellings or conditions.
LABELS = {
    "single": [
        "gas.HCHO [ug/m3]",
        "drops.SO4-- [mg/L]",
        "drops_by_size.NH4+ [ueq/L]",
        "aerosol.coarse.dust [ug/m3]",
        "total.Br(I) [ppt]",
        "ground.N [kg/ha]",
    ],
    "ensemble": ["gas.SO2 [ug S/m3]", "drops.S(VI) [ueq/L]"],
}


def answers(name, result):
    """Numbers that `aqbox.open` works out from a file, by question."""
    found = {label: result[label].values for label in LABELS[name]}
    tables = {"budget": result.budget("S(VI) [ug/m3]").T, "summary": result.budget_summary("S(VI) [nmol/m3]")}
    if name == "single":
        tables |= {"in fog": result.budget_summary("N(-III)", during="fog"), "removal": result.removal("S(IV)")}
    for title, table in tables.items():
        found |= {f"{title}: {row}": table.loc[row].to_numpy() for row in table.index if row != "residual"}
    return found


if __name__ == "__main__":
    for name, run in RUNS.items():
        if not (path := FOLDER / f"{name}.nc").exists():
            result = run()
            result.save(path)
            lines = [
                f"{json.dumps(question)}: {json.dumps(np.where(np.isnan(values), None, values).tolist())}"
                for question, values in answers(name, result).items()
            ]
            path.with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
