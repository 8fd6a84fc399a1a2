"""Times a made-up TOML mechanism of 12,000 species and 30,000 reactions, from its file to a saved result.

python tests/benchmarks/limits.py [SPECIES]
"""

import random
import resource
import sys
import tempfile
import time
from pathlib import Path

import tomli_w

import aqbox


def mechanism(count):
    """Chains that OH, light and a sum of radicals drive. The constants are of a likely size, and from no source."""
    draw, reactions = random.Random(1), {}
    for number in range(count * 5 // 2):
        kind, at = divmod(number, count)
        first, second = (f"S{min(count - 1, at + draw.randint(1, 20))}(g)" for _ in range(2))
        equation, expression = [
            (f"+ OH(g) -> 0.6 {first} + 0.4 {second} + 0.9 OH(g)", f"arrhenius(5e-11, 0, {draw.randint(-900, 900)})"),
            (f"-> {first}", f"{draw.randint(1, 99)}e-14 * RO2"),
            (f"+ hv -> {second} + 0.1 OH(g)", "clear_sky(1e-5, 1, 0.3)"),
        ][kind]
        table = {"equation": f"S{at}(g) {equation}", "expression": expression}
        reactions[f"R{number}"] = table | {"lumped": True, "process": "chains"}
    return {
        "format": 1,
        "as_written": True,
        "named_species": {f"{name}(g)": {} for name in ("OH", *(f"S{at}" for at in range(count)))},
        "variables": {"RO2": " + ".join(f"[S{at}(g)]" for at in range(0, count, 10))},
        "defaults": {"gas": {"OH": "1e6 molec/cm3"} | {f"S{at}": "0.1 ppb" for at in range(0, count, 50)}},
        "reaction": reactions,
    }


def main(count):
    aqbox.run(aqbox.example("cloud-box"))  # loads the kernels
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "chains.toml").write_text(tomli_w.dumps(mechanism(count)))
        conditions = {"time": {"duration": "6 h"}, "air": {"temperature": "290 K", "solar_zenith": "30 deg"}}
        Path(folder, "box.toml").write_text(tomli_w.dumps({"format": 1, "mechanism": "chains.toml", **conditions}))
        start = time.process_time()
        scenario = aqbox.load(Path(folder, "box.toml"))
        loaded = time.process_time()
        result = aqbox.run(scenario)
        ran = time.process_time()
        result.save(Path(folder, "box.nc"))
        saved = time.process_time()
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"CPU seconds: load {loaded - start:.1f}, run {ran - loaded:.1f}, save {saved - ran:.1f}; {megabytes:.0f} MB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 12_000)
