"""Find calls that do nothing for want of `yield from`, and mend them."""

import ast
from collections.abc import Iterator
from typing import NamedTuple


class Mended(NamedTuple):
    source: bytes
    calls: list[tuple[int, str]]  # the line and the function of each


def with_yield_from(source: bytes) -> Mended | None:
    """The file with `yield from` before each such call of a function that takes steps."""
    try:
        module = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return None
    functions = [node for node in module.body if isinstance(node, ast.FunctionDef)]
    stepping = {function.name for function in functions if _takes_steps(function)}
    calls = []
    for statement in (each for function in functions for each in _statements(function)):
        call = statement.value.value if isinstance(statement.value, ast.Yield) else statement.value
        if isinstance(call, ast.Call) and (name := ast.unparse(call.func)) in stepping:
            statement.value = ast.YieldFrom(call)
            calls.append((call.lineno, name))
    return Mended(ast.unparse(module).encode(), sorted(calls)) if calls else None


def _takes_steps(function: ast.FunctionDef) -> bool:
    """Other generators, such as one of pixels, are rightly called without `yield from`."""
    return any(
        isinstance(node, ast.YieldFrom)
        or (isinstance(node, ast.Yield) and ast.unparse(node).startswith("(yield Step("))
        for node in ast.walk(function)
    )


def _statements(function: ast.FunctionDef) -> Iterator[ast.Expr | ast.Assign]:
    return (node for node in ast.walk(function) if isinstance(node, ast.Expr | ast.Assign))
