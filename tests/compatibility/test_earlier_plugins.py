"""Plugins for aqbox 1.0 that happen to use a word which means something now."""

import attrs
from support.small_box import box, process

import aqbox


def test_a_parameter_may_be_called_implies():
    @attrs.frozen
    class Logic(aqbox.Process):
        implies: float = aqbox.parameter(2)

        @aqbox.diagnostic("my.value")
        def value(self):
            return self.implies

    assert (aqbox.run(box({}, Logic))["my.value"] == 2).all()


def test_drops_may_have_a_population_of_microbes():
    microbes = process("microbes", value=aqbox.diagnostic("drops.population")(lambda _: 40.0))
    result = aqbox.run(box({"process.drop_spectrum.classes": 2}, microbes))
    assert abs(result["drops.population"] - 40).max() < 1e-9
    assert "population" not in result["drops_by_size.population"].coords
    assert result["drops_by_size.population"].radius.units == "um"
