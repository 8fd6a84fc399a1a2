import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.small_box import box

from aqbox import InputError, equilibrium
from aqbox.chemistry.system import ChemicalSystem
from aqbox.scenario.scenario import setup_of

WATER = "H2O = H+ + OH-"
SULFITE = [WATER, "SO2(g) = SO2", "SO2 + H2O = H+ + HSO3-", "HSO3- = H+ + SO3-2"]
IRON = ["FeSO3+ = Fe+3 + SO3-2", "Fe2(OH)2+4 = 2 Fe+3 + 2 OH-", "Fe(OH)3(s) = Fe+3 + 3 OH-"]


def system_of(equations):
    return ChemicalSystem([], [equilibrium(text, pK=1, name=f"law{at}") for at, text in enumerate(equations)], {}, {})


@pytest.fixture(params=["standard", "jacob1983", "lin1994"])
def shipped(request):
    return setup_of(box({"mechanism": request.param})).system


def test_species_reduce_to_the_gas_or_the_simplest_ion():
    system = system_of(SULFITE + IRON)
    assert system.components == ("Fe+3", "SO2(g)")
    assert system.formation["FeSO3+"].components == {"Fe+3": 1, "SO2(g)": 1}
    assert system.formation["Fe2(OH)2+4"].components == {"Fe+3": 2}
    assert system.formation["OH-"].components == {}


def test_a_formation_constant_is_the_product_of_its_steps():
    formation = system_of(SULFITE + IRON).formation
    assert formation["SO3-2"].equilibria == {1: 1, 2: 1, 3: 1}
    assert formation["FeSO3+"].equilibria == {1: 1, 2: 1, 3: 1, 4: -1}
    assert formation["Fe(OH)3(s)"].equilibria == {0: 3, 6: -1}


@settings(max_examples=20)
@given(st.permutations(SULFITE + IRON))
def test_the_order_of_equilibria_changes_nothing(equations):
    def described(equations):
        formation = system_of(equations).formation
        return {
            name: (one.components, {equations[at]: n for at, n in one.equilibria.items()})
            for name, one in formation.items()
        }

    assert described(equations) == described(SULFITE + IRON)


def test_each_shipped_species_has_the_atoms_of_its_components(shipped):
    for name, species in shipped.species.items():
        parts = shipped.formation[name].components.items()
        for element in {one for part in shipped.species.values() for one in part.elements} - {"H", "O"}:
            atoms = sum(count * shipped.species[part].elements.get(element, 0) for part, count in parts)
            assert atoms == species.elements.get(element, 0), (name, element)


def test_the_formations_give_back_each_shipped_equilibrium(shipped):
    for index, law in enumerate(shipped.equilibria):
        weights = np.zeros(len(shipped.equilibria))
        for name, count in law.equation.terms:
            for at, weight in shipped.formation[shipped.spellings.find(name)].equilibria.items():
                weights[at] += count * weight
        np.testing.assert_allclose(weights, np.eye(len(weights))[index], atol=1e-12, err_msg=law.name)


@pytest.mark.parametrize(
    ("equations", "named"),
    [
        ([*SULFITE, "SO2 + H2O = 2 H+ + SO3-2"], "law4.*follows from the others"),
        ([WATER, "2 NO2(g) = N2O4(g)"], "law1.*Write it as a reaction each way"),
        ([WATER, "HSO3- = H+ + SO4-2"], "HSO3- = H. . SO4-2"),
        (SULFITE[1:], "no equilibrium for water"),
        ([WATER, "NH3(g) + HCl(g) = NH4Cl(p)"], "dry particles"),
    ],
)
def test_equilibria_that_cannot_be_solved_are_refused(equations, named):
    with pytest.raises(InputError, match=named):
        system_of(equations)
