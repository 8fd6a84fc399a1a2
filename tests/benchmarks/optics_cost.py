"""What the optics and a collector add to a warm run of the Kreidenweis parcel, with an output each minute."""

import time

import aqbox

VARIANTS = {
    "neither": {"process.optics.enabled": False},
    "optics": {},
    "optics and collector": {"process.collector": {}},
}


def milliseconds(scenario, repeats):
    aqbox.run(scenario)
    times = []
    for _ in range(repeats):
        began = time.process_time()
        aqbox.run(scenario)
        times.append(time.process_time() - began)
    return 1e3 * min(times)


if __name__ == "__main__":
    for classes, repeats in ((64, 9), (640, 3)):
        parcel = aqbox.example("kreidenweis").set(
            {"process.condensation.classes": classes, "time.output_every": "1 min"}
        )
        found = {name: milliseconds(parcel.set(changes), repeats) for name, changes in VARIANTS.items()}
        print(f"{classes} classes, CPU ms:", ", ".join(f"{name} {one:.0f}" for name, one in found.items()))
