"""Two things that numba's Python cannot say: arithmetic on a fixed number of lanes at once, and a call to Python."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_DOUBLE, _INDEX = ir.DoubleType(), ir.IntType(64)


def sum_of_products(width: int) -> Any:
    """The function (values, factors, weights, first, last, lanes, offset, result) which does, for `width` neighbours:

        values[result * lanes + offset] = sum(weights[t] * values[factors[t, 0] * lanes + offset]
                                                         * values[factors[t, 1] * lanes + offset])

    over t from `first` to `last`. Every width rounds alike, so a member's result does not depend on its lane.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        values, factors, weights = (
            context.make_array(kind)(context, builder, one).data
            for kind, one in zip(signature.args[:3], arguments, strict=False)
        )
        first, last, lanes, offset, result = (
            context.cast(builder, one, kind, types.int64)
            for kind, one in zip(signature.args[3:], arguments[3:], strict=True)
        )
        pack = ir.VectorType(_DOUBLE, width)
        fused = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(pack, [pack] * 3), f"llvm.fmuladd.v{width}f64"
        )
        base = builder.gep(values, [offset])

        def address(cell: Any) -> Any:
            return builder.bitcast(builder.gep(base, [builder.mul(cell, lanes)]), pack.as_pointer())

        def factor(at: Any) -> Any:
            return builder.load(address(builder.zext(builder.load(builder.gep(factors, [at])), _INDEX)), align=8)

        total = cgutils.alloca_once_value(builder, ir.Constant(pack, None))
        with cgutils.for_range(builder, last, start=first) as loop:
            weight = builder.insert_element(
                ir.Constant(pack, None), builder.load(builder.gep(weights, [loop.index])), _INDEX(0)
            )
            weight = builder.shuffle_vector(weight, weight, ir.Constant(ir.VectorType(ir.IntType(32), width), None))
            at = builder.add(loop.index, loop.index)
            product = [builder.fmul(weight, factor(at)), factor(builder.add(at, _INDEX(1)))]
            builder.store(builder.call(fused, [*product, builder.load(total)]), total)
        builder.store(builder.load(total), address(result), align=8)

    def typed(
        _: Any, values: Any, factors: Any, weights: Any, first: Any, last: Any, lanes: Any, offset: Any, result: Any
    ) -> Any:
        return types.void(values, factors, weights, first, last, lanes, offset, result), generate

    return intrinsic(typed)


def _call_host(_: Any, address: Any, number: Any) -> Any:
    """Call the Python object with that `id`, with a number. What it raises, Ctrl-C included, leaves the kernel."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        python = context.get_python_api(builder)
        lock = python.gil_ensure()
        argument = python.long_from_longlong(context.cast(builder, arguments[1], signature.args[1], types.int64))
        answer = python.call_function_objargs(builder.inttoptr(arguments[0], python.pyobj), [argument])
        python.decref(argument)
        python.decref(answer)
        python.gil_release(lock)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, answer)):
            context.call_conv.return_exc(builder)

    return types.void(address, number), generate


call_host: Any = intrinsic(_call_host)
