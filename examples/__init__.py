"""The example scenarios, installed as `aqbox_examples`."""

from pathlib import Path

import aqbox


@aqbox.hookimpl
def aqbox_examples() -> list[Path]:
    return sorted(Path(__file__).parent.glob("*.toml"))
