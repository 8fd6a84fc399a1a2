"""The results that aqbox 1.1 stored, and what is asked of them. Running this file writes those that are missing."""

import json
from pathlib import Path

import numpy as np

import aqbox

INPUTS = Path(__file__).parent / "format1"
FORMATS = {"going-on": 1, "sunlit": 1, "foreign": 1, "joined": 1, "growing": 2, "haze": 2, "packed": 2}
EXPORTS = {"ensemble-cf": "ensemble", "growing-cf": "growing"}  # and the result that each was made of

MEMBERS = {"going-on": {"gas.SO2 [ppb]": [1, 4]}, "packed": {"gas.A [ppb]": [1, 2]}}
_WET = ["air.*", "drops.pH", "drops.S(VI)", "aerosol.fine.S(VI)", "aerosol.fine.pH", "budget.S(VI)"]
_WET += ["drops_by_size.pH", "drops_by_size.S(VI)", "collected.pH", "collected.pH_mixed", "collected.S(VI)"]
SELECTED = {
    "going-on": ["drops.pH", "total.S"],
    "sunlit": ["*", "rate_coefficient.G2", "variables.J_NO2"],
    "joined": ["drops.pH", "gas.NIT", "gas.H2O2_file", "drops.N(V)", "budget.total.N(V)", "lumped.*"],
    "growing": [*_WET, "ground.water", "budget.water", "budget_by_reaction.S(VI)", "drops_by_size.budget.S(VI)"],
    "haze": [*_WET, "drops.pH_free", "aerosol.coarse.water"],
}
# Each needs more of the file than one variable: the water, the collector's, masses, spellings or the reactions.
LABELS = {
    "going-on": ["total.S [ug/m3]"],
    "sunlit": ["gas.heavy [ug/m3]", "gas.CC[O] [molec/cm3]", "lumped.C [ug/m3]", "air.water_vapour [g/m3]"],
    "foreign": ["gas.NIT [ug/m3]", "extent.G2 [molec/cm3]"],
    "joined": ["gas.NIT [ug/m3]", "drops.N(V) [ueq/L]"],
    "growing": ["drops.S(VI) [ug/m3]", "drops_by_size.S(VI) [ug/m3]", "collected.S(VI) [ug/m3]", "total.water [g/m3]"],
    "haze": ["drops.S(VI) [ug/m3]", "drops_by_size.S(VI) [ug/m3]", "collected.S(VI) [ug/m3]", "total.S(VI) [mM]"],
    "packed": ["extent.R301 [ppt]"],
}
SOURCES = {"sunlit": "gas.OH", "foreign": "O3", "joined": "N(V)", "growing": "S(VI)", "haze": "S(VI)", "packed": "A"}


def path_of(name):
    return INPUTS.with_name(f"format{FORMATS.get(name, 2)}") / f"{name}.nc"


def scenario_of(name):
    if name != "packed":
        return aqbox.load(INPUTS / f"{name}.toml")
    reactions = {
        f"R{n}": {"process": "chain", "equation": "A(g) -> B(g)", "expression": f"{n}e-8", "lumped": True}
        for n in range(1, 302)
    }
    mechanism = {"as_written": True, "named_species": {"A(g)": {}, "B(g)": {}}, "reaction": reactions}
    clear = aqbox.loads('format = 1\ntime = { duration = "1 h", output_every = "30 min" }\nair.temperature = "283 K"')
    return clear.set({"title": "Many reactions", "mechanism": mechanism, "gas.A": "1 ppb", "solver.rtol": 1e-6})


def run(name, scenario=None):
    """`foreign` went on from a first run, so that its clock did too."""
    scenario = scenario or scenario_of(name)
    start = aqbox.run(scenario_of(name)) if name == "foreign" else None
    return aqbox.run(scenario, MEMBERS.get(name), select=SELECTED.get(name), workers=1, start=start)


def answers(name, result):
    """Numbers that `aqbox.open` works out from a file, by question."""
    found = {label: result[label].values for label in LABELS[name]}
    if name in SOURCES:
        terms = result.sources_and_sinks(SOURCES[name], top=3)["amount"]
        found |= {f"{SOURCES[name]} by {term}": np.array(amount) for term, amount in terms.items()}
    if name == "growing":
        found["radius"] = result["drops_by_size.pH"].radius.values
    return found


if __name__ == "__main__":
    for name in (name for name in FORMATS if not path_of(name).exists()):
        result = run(name)
        result.save(path_of(name))
        lines = [
            f"{json.dumps(question)}: {json.dumps(np.where(np.isnan(values), None, values).tolist())}"
            for question, values in answers(name, result).items()
        ]
        path_of(name).with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    for name in (name for name in EXPORTS if not path_of(name).exists()):
        aqbox.open(next(INPUTS.parent.glob(f"format*/{EXPORTS[name]}.nc"))).export(path_of(name))
