"""For plugin authors: the contract of a process, random scenarios, and what every result must obey."""

try:
    import hypothesis as _hypothesis  # noqa: F401
except ImportError as error:
    raise ModuleNotFoundError(
        "aqbox.testing needs Hypothesis. Install it with: python -m pip install hypothesis", name="hypothesis"
    ) from error

from aqbox.testing.contract import check_process
from aqbox.testing.invariants import check_result
from aqbox.testing.strategies import scenarios

__all__ = ["check_process", "check_result", "scenarios"]
