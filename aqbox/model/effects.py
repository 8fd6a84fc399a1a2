"""Notes on values that a scenario gives, and that can have no effect on its run."""

from collections.abc import Iterator, Sequence

from aqbox.model.ledger import Flux
from aqbox.model.names import Names
from aqbox.model.owners import offered
from aqbox.model.routes import BACKGROUND
from aqbox.processes.contributions import Transfer


def inputs_without_effect(names: Names, fluxes: Sequence[Flux]) -> Iterator[str]:
    setup = names.setup
    takes_background = any(one.source == BACKGROUND for _, one in offered(setup, Transfer))
    if not takes_background and any(stock.role == BACKGROUND for stock in setup.composition.stocks):
        yield "background: no process brings this air in. See [process.ventilation] and [process.entrainment]."
    height = setup.inputs.get("air.mixing_height")
    if height and height.varies_in_time and ("air.mixing_height", "tendency") not in names.inputs:
        yield "air.mixing_height: it changes, but no process dilutes the layer as it rises. See [process.entrainment]."
