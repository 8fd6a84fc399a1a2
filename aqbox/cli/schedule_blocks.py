"""A model's schedule, gathered by process for its figure."""

from aqbox.cli.schedule import SCENARIO, STATE, UNUSED, Step
from aqbox.figures.schedule import Block
from aqbox.processes.process import DEFAULT_LAW
from aqbox.scenario.setup import Setup


def blocks_of(steps: list[Step], setup: Setup) -> list[Block]:
    blocks = [
        Block(SCENARIO, ["conditions and constants"], is_process=False),
        Block(STATE, ["amounts, integrated from all the rates and moves below"], is_process=False),
    ]
    laws = {process.name: process.offer.item.law for process in setup.processes}
    position = {step.process: at for at, step in reversed(list(enumerate(steps)))}
    providers = {provider for step in steps for provider in step.needs if provider != step.process}
    position |= {step.process: at for at, step in enumerate(steps) if step.gives.startswith("drops.pH")}
    for name in sorted(laws, key=lambda name: (name not in providers, position.get(name, -1))):
        own = sorted((step for step in steps if step.process == name), key=lambda step: step.when in UNUSED)
        needs: dict[str, list[str]] = {}
        for provider, names in (pair for step in own for pair in step.needs.items() if pair[0] != name):
            needs[provider] = list(dict.fromkeys([*needs.get(provider, ()), *names]))
        gives = list(dict.fromkeys(step.gives + (f" ({step.when})" if step.when else "") for step in own))
        gives = gives or ["settings of the equilibrium solve"] * (name in providers)
        blocks.append(Block(name, gives, needs, f"law {laws[name]}" if laws[name] != DEFAULT_LAW else ""))
    return blocks
