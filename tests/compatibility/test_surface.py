import inspect

import pytest
from compatibility.surface import PARTS, pinned, signature

import aqbox
import aqbox.testing


@pytest.mark.parametrize("part", PARTS)
def test_the_surface_is_as_pinned(part):
    present = set(PARTS[part]())
    lost, new = sorted(pinned(part) - present), sorted(present - pinned(part))
    assert not lost, "Users rely on these. Put them back:\n" + "\n".join(lost)
    assert not new, "Make these private, or pin them with `python tests/compatibility/surface.py`:\n" + "\n".join(new)


@pytest.mark.parametrize("module", [aqbox, aqbox.testing])
def test_no_name_is_public_by_accident(module):
    names = {name for name, value in vars(module).items() if not name.startswith("_") and not inspect.ismodule(value)}
    assert names == set(module.__all__)


@pytest.mark.parametrize(
    ("later", "is_compatible"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: None, True),
        (lambda a, d=0, b=1, *, c=2: None, False),
        (lambda a, b=1, *, c=2, d: None, False),
        (lambda a, b=1, *, c=3: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda z, b=1, *, c=2: None, False),
    ],
)
def test_a_signature_may_only_gain_optional_arguments(later, is_compatible):
    assert (set(signature("f", lambda a, b=1, *, c=2: None)) <= set(signature("f", later))) == is_compatible
