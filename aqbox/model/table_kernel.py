"""The linear nodes of the schedule, compiled."""

from aqbox.chemistry.kernel_plan import Floats, Indices
from aqbox.solver.kernels.compiled import kernel


@kernel
def combine_rows(values: Floats, classes: int, nodes: Indices, start: Indices, rows: Indices, weights: Floats) -> None:
    """`values` is (row, box * class). Each of `nodes` is its target, times and over rows, and its pooled flag."""
    width = values.shape[1]
    for node in range(len(nodes)):
        target, times, over, pooled = nodes[node]
        result = values[target]
        for at in range(width):
            result[at] = 0.0
        for term in range(start[node], start[node + 1]):
            source, weight = values[rows[term]], weights[term]
            for at in range(width):
                result[at] += weight * source[at]
        if times:
            source = values[times]
            for at in range(width):
                result[at] *= source[at]
        if over:
            source = values[over]
            for at in range(width):
                result[at] = result[at] / source[at] if source[at] != 0.0 else 0.0
        if pooled:
            for first in range(0, width, classes):
                total = 0.0
                for at in range(first, first + classes):
                    total += result[at]
                for at in range(first, first + classes):
                    result[at] = total
