"""Teaches numba two types, a vector and a run of vectors, and how to add operations on them."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

LANES = 32
I8, I16, I32, I64 = (ir.IntType(bits) for bits in (8, 16, 32, 64))


class VectorType(types.Type):
    """LANES numbers, held in as many registers as that takes."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Vector({element})")


class RowsType(types.Type):
    """Consecutive vectors in memory: an address, and the number of elements that follow it."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Rows({element})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


@register_model(RowsType)
class _RowsModel(models.StructModel):
    def __init__(self, manager: Any, rows: RowsType) -> None:
        members = [("address", types.CPointer(rows.element)), ("size", types.int64)]
        super().__init__(manager, rows, members)


class Call(NamedTuple):
    """The place in the compiled code where a primitive is used."""

    context: Any
    builder: Any
    signature: Any


def primitive(
    returns: Callable[..., Any], *, operator: Any = None, on: type = VectorType
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make `emit(call, *llvm_values)` callable from compiled code, without `call`.

    `returns` maps the arguments' types to the result's. With `operator`, the primitive is that
    operator for a left operand whose type is `on`. Unlike numba's `overload`, this compiles
    nothing of its own, which keeps the first call quick.
    """

    def define(emit: Callable[..., Any]) -> Callable[..., Any]:
        function = operator or emit
        first = on if operator else types.Any

        class Typing(templates.AbstractTemplate):
            key = function
            prefer_literal = True

            def generic(self, arguments: Any, _: Any) -> Any:
                if operator and not isinstance(arguments[0], on):
                    return None
                return templates.signature(returns(*arguments), *arguments)

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            # Unrolling these short loops of wide vectors doubles compile time, and gains nothing.
            builder.function.attributes.add("optsize")
            result = emit(Call(context, builder, signature), *values)
            return context.get_dummy_value() if result is None else result

        templates.infer_global(function, types.Function(Typing))
        lower_builtin(function, first, types.VarArg(types.Any))(lower)
        return emit

    return define


def constant(element: Any, values: Iterable[int | float]) -> Any:
    """An LLVM vector of these values."""
    listed = list(values)
    return ir.Constant(ir.VectorType(element, len(listed)), listed)


def shuffle(builder: Any, a: Any, b: Any, picks: Iterable[int]) -> Any:
    """The elements of `a` followed by `b` that `picks` names."""
    return builder.shuffle_vector(a, b, constant(I32, picks))


def call_llvm(builder: Any, name: str, returns: Any, *arguments: Any) -> Any:
    """Call one of LLVM's intrinsic functions."""
    prototype = ir.FunctionType(returns, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), arguments)
