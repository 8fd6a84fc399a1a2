"""The three daytime cases of `multiphase`, against a separate integration of the same tables (tests/data)."""

import numpy as np
import pytest
from support.daytime import ANSWERS, compared, daytime_case

import aqbox
from aqbox.testing import check_result


@pytest.mark.parametrize("case", ANSWERS["case"].unique())
def test_every_output_agrees(case):
    result = aqbox.run(scenario := daytime_case(case))
    check_result(result, scenario)
    columns = compared(case, result)
    assert len(columns) == 26
    for name, (found, wanted) in columns.items():
        tolerance = {"atol": 0.01} if name == "pH" else {"rtol": 0.02, "atol": 1e-6 * np.abs(wanted).max(initial=0)}
        np.testing.assert_allclose(found, wanted, err_msg=name, **tolerance)
