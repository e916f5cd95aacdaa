"""Teach Numba the `lanes`, as LLVM's vectors. Its own vectoriser cannot cope with a tree walk.

Each function here takes the types of its arguments, and returns the type of the result and a
function that writes the instructions. LLVM fits those to whatever registers the processor has.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 16

F = TypeVar("F", bound=Callable[..., Any])
_Rule = tuple[Any, Callable[..., Any]] | None  # None if it is not for arguments of those types

_ELEMENTS = {
    types.boolean: ir.IntType(1),
    types.int32: ir.IntType(32),
    types.float64: ir.DoubleType(),
}


class _LanesOf(types.Type):
    def __init__(self, element: Any) -> None:
        self.element, self.vector = element, ir.VectorType(_ELEMENTS[element], LANES)
        super().__init__(name=f"lanes({element})")


@register_model(_LanesOf)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesOf) -> None:
        super().__init__(manager, kind, kind.vector)


_MASK, _WHOLE, _REAL = map(_LanesOf, _ELEMENTS)


class _Writer:
    """Writes the instructions of one call."""

    def __init__(self, context: Any, builder: Any, kinds: Any, values: Any) -> None:
        self.context, self.builder, self.kinds, self.values = context, builder, kinds, values

    def lanes(self, argument: int, kind: _LanesOf) -> Any:
        """An argument, widened to `kind` or repeated in every lane."""
        given, value = self.kinds[argument], self.values[argument]
        if not isinstance(given, _LanesOf):
            return self.joined([self.number(argument, kind.element)] * LANES)
        if given == _MASK != kind:
            given, value = _WHOLE, self.builder.zext(value, _WHOLE.vector)
        return value if given == kind else self.builder.sitofp(value, kind.vector)

    def number(self, argument: int, kind: Any) -> Any:
        return self.context.cast(self.builder, self.values[argument], self.kinds[argument], kind)

    def joined(self, numbers: list[Any]) -> Any:
        vector = ir.VectorType(numbers[0].type, LANES)(ir.Undefined)
        for lane, number in enumerate(numbers):
            vector = self.builder.insert_element(vector, number, ir.IntType(32)(lane))
        return vector

    def data(self) -> Any:
        """Where the array that is the first argument starts."""
        return self.context.make_array(self.kinds[0])(
            self.context, self.builder, self.values[0]
        ).data

    def vector_data(self) -> Any:
        vector = ir.VectorType(self.context.get_data_type(self.kinds[0].dtype), LANES)
        return self.builder.bitcast(self.data(), vector.as_pointer())

    def bits(self) -> Any:
        return self.builder.bitcast(self.values[0], ir.IntType(LANES))

    def call(self, name: str, result: Any, vector: Any) -> Any:
        element = "f64" if vector.type == _REAL.vector else str(vector.type.element)
        form = ir.FunctionType(result, [vector.type])
        function = get_or_insert_function(
            self.builder.module, form, f"llvm.{name}.v{LANES}{element}"
        )
        return self.builder.call(function, [vector])


def compiled_as(rule: Callable[..., _Rule], *forms: tuple[Any, ...]) -> Callable[[F], F]:
    """Make kernels follow `rule` for a function, on arguments of any form or of these `forms`."""

    def result_type(*kinds: Any) -> Any:
        found = rule(*kinds)
        return found and found[0]

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        found = rule(*signature.args)
        assert found
        return found[1](_Writer(context, builder, signature.args, values), builder)

    def register(function: F) -> F:
        count = len(forms[0]) if forms else rule.__code__.co_argcount
        type_callable(function)(lambda _: _taking(count, result_type))
        for form in forms or [(types.Any,) * count]:
            lower_builtin(function, *form)(write)
        return function

    return register


def _taking(count: int, function: Callable[..., Any]) -> Callable[..., Any]:
    """Numba wants to see the parameters by name."""
    return (
        lambda a: function(a),
        lambda a, b: function(a, b),
        lambda a, b, c: function(a, b, c),
    )[count - 1]


def _common(*kinds: Any) -> _LanesOf:
    """The narrowest lanes that hold all of these numbers and lanes."""
    elements = [kind.element if isinstance(kind, _LanesOf) else kind for kind in kinds]
    if any(isinstance(element, types.Float) for element in elements):
        return _REAL
    return _WHOLE if any(isinstance(element, types.Integer) for element in elements) else _MASK


def _held_by(array: Any) -> _LanesOf:
    return _MASK if array.dtype == types.uint8 else _LanesOf(array.dtype)


def _from_memory(builder: Any, kind: _LanesOf, value: Any) -> Any:
    """Arrays keep a byte for each bool."""
    return builder.icmp_unsigned("!=", value, value.type(None)) if kind == _MASK else value


def load(array: Any) -> _Rule:
    kind = _held_by(array)
    return kind, lambda w, b: _from_memory(b, kind, b.load(w.vector_data(), align=1))


def store(array: Any, _values: Any) -> _Rule:
    kind = _held_by(array)

    def write(w: _Writer, b: Any) -> Any:
        values, stored = w.lanes(1, kind), ir.VectorType(ir.IntType(8), LANES)
        b.store(b.zext(values, stored) if kind == _MASK else values, w.vector_data(), align=1)
        return w.context.get_dummy_value()

    return types.none, write


def gather(array: Any, _indices: Any) -> _Rule:
    kind = _held_by(array)

    def write(w: _Writer, b: Any) -> Any:
        indices = (b.extract_element(w.values[1], ir.IntType(32)(k)) for k in range(LANES))
        found = [b.load(b.gep(w.data(), [index])) for index in indices]
        return _from_memory(b, kind, w.joined(found))

    return kind, write


def where(mask: Any, chosen: Any, otherwise: Any) -> _Rule:
    kind = _common(chosen, otherwise)
    if any(isinstance(given, _LanesOf) for given in (mask, chosen, otherwise)):
        return kind, lambda w, b: b.select(w.values[0], w.lanes(1, kind), w.lanes(2, kind))
    number = types.int64 if kind == _WHOLE else kind.element
    return number, lambda w, b: b.select(w.values[0], w.number(1, number), w.number(2, number))


def some(_mask: Any) -> _Rule:
    return types.boolean, lambda w, b: b.icmp_unsigned("!=", w.bits(), ir.IntType(LANES)(0))


def first(_mask: Any) -> _Rule:
    return types.uint16, lambda w, b: b.cttz(w.bits(), ir.IntType(1)(0))


def least(values: Any) -> _Rule:
    name = "vector.reduce.fmin" if values == _REAL else "vector.reduce.smin"
    return values.element, lambda w, _: w.call(name, values.vector.element, w.values[0])


def total(_values: Any) -> _Rule:
    wide = ir.VectorType(ir.IntType(64), LANES)
    return types.int64, lambda w, b: w.call(
        "vector.reduce.add", wide.element, b.sext(w.lanes(0, _WHOLE), wide)
    )


def truncated(_values: Any) -> _Rule:
    return _WHOLE, lambda w, b: b.fptosi(w.values[0], _WHOLE.vector)


def _arithmetic(on_whole: str | None, on_real: str | None, left: Any, right: Any) -> _Rule:
    kind = _common(left, right) if on_whole else _REAL
    name = on_real if kind == _REAL else on_whole
    if name is None or not _has_lanes(left, right):
        return None
    return kind, lambda w, b: getattr(b, name)(w.lanes(0, kind), w.lanes(1, kind))


def _comparison(symbol: str, left: Any, right: Any) -> _Rule:
    kind = _common(left, right)
    name = "fcmp_ordered" if kind == _REAL else "icmp_signed"
    if not _has_lanes(left, right):
        return None
    return _MASK, lambda w, b: getattr(b, name)(symbol, w.lanes(0, kind), w.lanes(1, kind))


def _real_function(name: str, values: Any) -> _Rule:
    if values != _REAL:
        return None
    return _REAL, lambda w, _: w.call(name, _REAL.vector, w.values[0])


def _negation(values: Any) -> _Rule:
    return (_REAL, lambda w, b: b.fneg(w.values[0])) if values == _REAL else None


def _inversion(mask: Any) -> _Rule:
    return (_MASK, lambda w, b: b.not_(w.values[0])) if mask == _MASK else None


def _one_lane(values: Any, _lane: Any) -> _Rule:
    if not isinstance(values, _LanesOf):
        return None
    return values.element, lambda w, b: b.extract_element(*w.values)


def _has_lanes(*kinds: Any) -> bool:
    return any(isinstance(kind, _LanesOf) for kind in kinds)


_PAIRS = [(_LanesOf, _LanesOf)] + [
    pair for n in (types.Number, types.Boolean) for pair in ((_LanesOf, n), (n, _LanesOf))
]
for _name, *_instructions in (
    ("add", "add", "fadd"),
    ("sub", "sub", "fsub"),
    ("mul", "mul", "fmul"),
    ("truediv", None, "fdiv"),
    ("floordiv", "sdiv", None),  # of numbers that are not negative
    ("mod", "srem", None),
    ("and", "and_", None),
    ("or", "or_", None),
    ("xor", "xor", None),
):
    for _function in (getattr(operator, f"__{_name}__"), getattr(operator, f"i{_name}")):
        compiled_as(partial(_arithmetic, *_instructions), *_PAIRS)(_function)
for _name, _symbol in {"lt": "<", "le": "<=", "eq": "==", "ge": ">=", "gt": ">"}.items():
    compiled_as(partial(_comparison, _symbol), *_PAIRS)(getattr(operator, _name))
for _function, _name in ((abs, "fabs"), (np.sqrt, "sqrt"), (np.rint, "rint")):
    compiled_as(partial(_real_function, _name), (_LanesOf,))(_function)
compiled_as(_negation, (_LanesOf,))(operator.neg)
compiled_as(_inversion, (_LanesOf,))(operator.invert)
compiled_as(_one_lane, (_LanesOf, types.Integer))(operator.getitem)
