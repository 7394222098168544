"""Prints every edit that may be tried on the given Python files, as edit.ts describes."""

import ast
import copy
import json
import sys
from collections.abc import Iterator

OTHER_COMPARISON: dict[type[ast.cmpop], ast.cmpop] = {
    ast.Eq: ast.NotEq(),
    ast.NotEq: ast.Eq(),
    ast.Lt: ast.GtE(),
    ast.LtE: ast.Gt(),
    ast.Gt: ast.LtE(),
    ast.GtE: ast.Lt(),
    ast.Is: ast.IsNot(),
    ast.IsNot: ast.Is(),
    ast.In: ast.NotIn(),
    ast.NotIn: ast.In(),
}
OTHER_ARITHMETIC: dict[type[ast.operator], ast.operator] = {
    ast.Add: ast.Sub(),
    ast.Sub: ast.Add(),
    ast.Mult: ast.FloorDiv(),
}
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)


def changed_expression(node: ast.expr) -> ast.expr | None:
    other = copy.copy(node)
    if isinstance(other, ast.Compare):
        other.ops = [OTHER_COMPARISON[type(other.ops[0])], *other.ops[1:]]
    elif isinstance(other, ast.BinOp) and type(other.op) in OTHER_ARITHMETIC:
        other.op = OTHER_ARITHMETIC[type(other.op)]
    elif isinstance(other, ast.BoolOp):
        other.op = ast.Or() if isinstance(other.op, ast.And) else ast.And()
    elif isinstance(other, ast.Constant) and isinstance(other.value, bool):
        other.value = not other.value
    elif isinstance(other, ast.Constant) and isinstance(other.value, int | float):
        other.value += 1
    elif isinstance(other, ast.Constant) and isinstance(other.value, str):
        other.value += "x"
    else:
        return None
    return other


def replacements(node: ast.AST, parent: ast.AST) -> Iterator[tuple[ast.expr | ast.stmt, str]]:
    """Gives a node to replace, which is this one or its condition, and the new text."""
    if isinstance(node, ast.expr) and (other := changed_expression(node)):
        yield node, f"({ast.unparse(other)})"
    elif isinstance(node, ast.Expr | ast.Assign | ast.Return | ast.Raise):
        yield node, "pass"
    elif isinstance(node, ast.FunctionDef) and isinstance(parent, ast.ClassDef):
        if not node.decorator_list:
            yield node, "pass"
    if isinstance(node, ast.If | ast.IfExp):
        yield node.test, f"(not ({ast.unparse(node.test)}))"


def is_left_alone(field: str, node: ast.AST, parent: ast.AST) -> bool:
    """Types and docstrings do little, a wrong loop test tends to hang, and before
    Python 3.12 the parts of an f-string have no positions of their own."""
    return (
        field in ("annotation", "returns")
        or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))
        or (isinstance(parent, ast.While) and field == "test")
        or isinstance(node, ast.JoinedStr)
    )


def walk(parent: ast.AST, place: str) -> Iterator[tuple[ast.expr | ast.stmt, str, str]]:
    for field, value in ast.iter_fields(parent):
        inside = "function" if isinstance(parent, FUNCTIONS) and field == "body" else place
        for node in value if isinstance(value, list) else [value]:
            if isinstance(node, ast.AST) and not is_left_alone(field, node, parent):
                for replaced, text in replacements(node, parent):
                    yield replaced, text, inside
                yield from walk(node, inside)


def edits(file: str) -> Iterator[dict[str, object]]:
    with open(file, "rb") as opened:
        source = opened.read()
    lines = source.splitlines(keepends=True)

    def position(line: int, column: int) -> int:
        before = b"".join(lines[: line - 1]) + lines[line - 1][:column]
        return len(before.decode().encode("utf-16-le")) // 2

    for node, text, place in walk(ast.parse(source), "top level"):
        assert node.end_lineno is not None and node.end_col_offset is not None
        start = position(node.lineno, node.col_offset)
        end = position(node.end_lineno, node.end_col_offset)
        yield {"file": file, "start": start, "end": end, "text": text, "place": place}


json.dump([edit for file in sys.argv[1:] for edit in edits(file)], sys.stdout)
