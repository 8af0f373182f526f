"""Changes to Python source that leave every line where it is."""

import ast
from collections.abc import Iterable, Iterator
from typing import Any

Edit = tuple[int, int, int, int, str]  # first line and byte, last line and end byte, new text


def editable_tree(source: str) -> ast.Module | None:
    """None for a module that must stay as it is, and whose every word must keep its meaning."""
    try:
        tree = ast.parse(source)
    except SyntaxError:
        return None  # the compiler will explain
    # Positions inside f-strings are not reliable.
    return None if any(isinstance(node, ast.JoinedStr) for node in ast.walk(tree)) else tree


def strings(nodes: Iterable[ast.AST]) -> set[str]:
    """Any of them may be a name that is given to `getattr`."""
    return {n.value for n in nodes if isinstance(n, ast.Constant) and type(n.value) is str}


def replace(node: Any, text: str) -> Edit:
    return node.lineno, node.col_offset, node.end_lineno, node.end_col_offset, text


def apply(source: str, edits: Iterable[Edit]) -> str:
    """The edits must not overlap. One that spans lines leaves the further ones empty."""
    lines = source.encode().split(b"\n")
    for first, start, last, end, text in sorted(edits, reverse=True):
        joined = lines[first - 1][:start] + text.encode() + lines[last - 1][end:]
        lines[first - 1 : last] = [joined] + [b""] * (last - first)
    return b"\n".join(lines).decode()


def top_level(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes in a module's own scope, in their order."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, ast.FunctionDef | ast.ClassDef | ast.Lambda | ast.comprehension):
            yield from top_level(child)
