"""A textbook file with its core left to write, made from that file so that the two stay alike."""

import ast
from typing import Any

from viewer.exercises.catalogue import description
from viewer.exercises.form import textbook_source

_HOW = """
Your part is marked by NotImplementedError. Each `yield Step(...)` is one step on the blackboard.

    hsr-viewer --method-file THIS_FILE    steps through it, and reloads it on every save
    hsr-viewer check THIS_FILE            grades it, and says what is wrong
"""


def starter(method: str) -> str:
    source = textbook_source(method)
    lines, module = source.splitlines(), ast.parse(source)
    imported = [node for node in module.body if isinstance(node, ast.ImportFrom | ast.Import)][-1]
    after_docstring, after_imports = module.body[0].end_lineno or 1, imported.end_lineno or 1
    declaration = f'EXERCISE = "{method}"  # chooses the diagram, and what check asks for'
    edits = [
        (after_docstring - 1, after_docstring - 1, _HOW.splitlines()),
        (after_imports, after_imports, ["", declaration]),
        *(_gap(gap, module, lines) for gap in description(method)["gap"]),
    ]
    for start, stop, text in sorted(edits, reverse=True):
        lines[start:stop] = text
    return "\n".join(lines) + "\n"


def _gap(gap: dict[str, Any], module: ast.Module, lines: list[str]) -> tuple[int, int, list[str]]:
    """From the statement that begins with `first` to that with `last`, or to its block's end."""

    def begins(statement: ast.stmt, words: str) -> bool:
        return lines[statement.lineno - 1].lstrip().startswith(words)

    (function,) = (node for node in module.body if getattr(node, "name", "") == gap["function"])
    blocks = (
        node.body for node in ast.walk(function) if isinstance(node, ast.FunctionDef | ast.For)
    )
    (block,) = (b[k:] for b in blocks for k in range(len(b)) if begins(b[k], gap["first"]))
    last = next(s for s in block if begins(s, gap["last"])) if "last" in gap else block[-1]
    indent = " " * block[0].col_offset
    raising = [f'raise NotImplementedError("{gap["task"]}")']
    if len(indent + raising[0]) > 100:
        raising = ["raise NotImplementedError(", f'    "{gap["task"]}"', ")"]
    text = [f"# {hint}" for hint in gap["hints"].splitlines()] + raising
    if steps := gap.get("steps"):
        each = (
            "this step to where it belongs" if len(steps) == 1 else "each step to where it belongs"
        )
        text += [f"# Move {each}:", *steps]
    apart = [] if last is block[-1] else [""]
    return block[0].lineno - 1, last.end_lineno or 0, [indent + line for line in text] + apart
