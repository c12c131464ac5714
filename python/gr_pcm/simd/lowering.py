"""Two new types for numba, a vector and a run of vectors, and a way to define their operations.

*Lowering* is numba's word for turning a typed operation into LLVM IR.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

LANES = 32

# LLVM's integer types. Calling one makes a constant, as in I32(0).
I1 = ir.IntType(1)
I8 = ir.IntType(8)
I16 = ir.IntType(16)
I32 = ir.IntType(32)
I64 = ir.IntType(64)


class VectorType(types.Type):
    """The numba type of LANES numbers, held in as many registers as that takes."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Vector({element})")


class RowsType(types.Type):
    """The numba type of consecutive vectors in memory."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Rows({element})")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    """A vector is represented by one LLVM vector."""

    def __init__(self, manager: Any, vector: VectorType) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


@register_model(RowsType)
class _RowsModel(models.StructModel):
    """Rows are represented by an address, and the number of elements that follow it."""

    def __init__(self, manager: Any, rows: RowsType) -> None:
        members = [("address", types.CPointer(rows.element)), ("size", types.int64)]
        super().__init__(manager, rows, members)


class Call(NamedTuple):
    """The place in the compiled code where a primitive is used.

    Attributes:
        context: numba's target context, which converts between types.
        builder: The llvmlite builder that appends instructions at that place.
        signature: The numba types of the arguments and of the result.
    """

    context: Any
    builder: Any
    signature: Any


def primitive(
    returns: Callable[..., Any], *, operator: Any = None, on: type = VectorType
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """A decorator that turns a function which emits LLVM IR into an operation of compiled code.

    The decorated function is `emit(call, *llvm_values)`. Compiled code calls it by the same name,
    and leaves out `call`. Unlike numba's `overload`, this compiles nothing of its own, which keeps
    the first call quick.

    Args:
        returns: A function from the arguments' numba types to the result's.
        operator: A function of the `operator` module, if the primitive is to be that operator.
        on: The type of the operator's left operand.
    """

    def define(emit: Callable[..., Any]) -> Callable[..., Any]:
        function = operator or emit
        first_argument_type = on if operator else types.Any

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
        lower_builtin(function, first_argument_type, types.VarArg(types.Any))(lower)
        return emit

    return define


def constant(element: Any, values: Iterable[int | float]) -> Any:
    """A constant LLVM vector that holds `values`, each of the LLVM type `element`."""
    lanes = list(values)
    return ir.Constant(ir.VectorType(element, len(lanes)), lanes)


def shuffle(builder: Any, a: Any, b: Any, indices: Iterable[int]) -> Any:
    """A vector of the elements at `indices`, which count through `a` and then through `b`."""
    return builder.shuffle_vector(a, b, constant(I32, indices))


def call_llvm(builder: Any, name: str, returns: Any, *arguments: Any) -> Any:
    """Emit a call of LLVM's intrinsic function `name`, whose result has the type `returns`."""
    prototype = ir.FunctionType(returns, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, prototype, name)
    return builder.call(function, arguments)
