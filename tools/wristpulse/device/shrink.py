"""Rewrites the firmware's source, before it is compiled, to take less of the watch's heap.

MicroPython keeps every name in RAM. So constants that one module alone uses are written in place,
and private attributes and positional arguments get short names that all modules share. Lines and
the names of functions and classes stay as they are, so tracebacks do too.
"""

import ast
import builtins
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

Edit = tuple[int, int, int, str]  # line, first byte, end byte, new text


def shrink(sources: Mapping[str, str]) -> dict[str, str]:
    """Each source by its name. They must be all the modules that refer to one another."""
    trees = {name: _parse(source) for name, source in sources.items()}
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    mentions = Counter(word for text in sources.values() for word in set(re.findall(r"\w+", text)))
    shared = {word for word, count in mentions.items() if count > 1} - {"TYPE_CHECKING"}
    spelt_out = {node.arg for node in nodes if isinstance(node, ast.keyword) and node.arg}
    spelt_out |= {n.value for n in nodes if isinstance(n, ast.Constant) and type(n.value) is str}
    bases = {
        ast.unparse(base).rpartition(".")[2]
        for node in nodes
        if isinstance(node, ast.ClassDef)
        for base in node.bases
    }
    return {
        name: _apply(sources[name], list(_edits(tree, shared | spelt_out, spelt_out, bases)))
        for name, tree in trees.items()
    }


def _parse(source: str) -> ast.Module:
    try:
        return ast.parse(source)
    except SyntaxError:
        return ast.parse("")  # left as it is, for the compiler to explain


def _edits(
    tree: ast.Module, shared: set[str], spelt_out: set[str], bases: set[str]
) -> Iterator[Edit]:
    nodes = list(ast.walk(tree))
    if any(isinstance(node, ast.JoinedStr) for node in nodes):
        return  # positions inside f-strings are not reliable
    constants = {}
    for statement, name, literal in _constants(tree):
        if name not in shared:
            constants[name] = f"({literal})"
            yield _replace(statement, "pass")
    arguments = _short_names(_arguments(nodes) - spelt_out)
    is_inherited = any(isinstance(node, ast.ClassDef) and node.name in bases for node in nodes)
    attributes = {} if is_inherited else _short_names(_private_attributes(nodes) - shared)
    for node in nodes:
        if isinstance(node, ast.Name) and node.id in arguments:
            yield _replace(node, arguments[node.id])
        elif isinstance(node, ast.Name) and node.id in constants:
            if isinstance(node.ctx, ast.Load):
                yield _replace(node, constants[node.id])
        elif isinstance(node, ast.arg) and node.arg in arguments:
            yield (
                node.lineno,
                node.col_offset,
                node.col_offset + len(node.arg),
                arguments[node.arg],
            )
        elif isinstance(node, ast.Attribute) and node.attr in attributes:
            line, end = node.end_lineno or 0, node.end_col_offset or 0
            yield line, end - len(node.attr), end, attributes[node.attr]


def _constants(tree: ast.Module) -> Iterator[tuple[ast.stmt, str, str]]:
    """The numbers that are given a name in capitals, once."""
    stores = Counter(
        node.id
        for node in ast.walk(tree)
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load)
    )
    for statement in tree.body:
        match statement:
            case ast.Assign([ast.Name(name)], ast.Constant(int() | float() as value)):
                one_line = statement.lineno == statement.end_lineno
                if name.isupper() and stores[name] == 1 and one_line:
                    yield statement, name, repr(value)


def _arguments(nodes: list[ast.AST]) -> set[str]:
    """The names of arguments without a default that mean nothing but locals in this module."""
    names, others = set(), {"self", *vars(builtins)}
    for node in nodes:
        if isinstance(node, ast.arguments):
            required = len(node.args) - len(node.defaults)
            names |= {argument.arg for argument in node.args[:required]}
            others |= {argument.arg for argument in node.args[required:] + node.kwonlyargs}
        elif isinstance(node, ast.alias):
            others.add(node.asname or node.name.partition(".")[0])
        elif isinstance(node, ast.Global | ast.Nonlocal):
            others.update(node.names)
        elif isinstance(node, ast.Module | ast.ClassDef):
            others.update(_names_outside_functions(node))
        if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler) and node.name:
            others.add(node.name)
    return names - others


def _names_outside_functions(node: ast.AST) -> Iterator[str]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Name):
            yield child.id
        elif not isinstance(child, ast.FunctionDef | ast.Lambda):
            yield from _names_outside_functions(child)


def _private_attributes(nodes: list[ast.AST]) -> set[str]:
    stored = {
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
    }
    stored -= {node.id for node in nodes if isinstance(node, ast.Name)}
    stored -= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    return {name for name in stored if re.match("_[a-z]", name)}


def _short_names(names: set[str]) -> dict[str, str]:
    return {name: f"_{number}" for number, name in enumerate(sorted(names))}


def _replace(node: Any, text: str) -> Edit:
    return node.lineno, node.col_offset, node.end_col_offset, text


def _apply(source: str, edits: list[Edit]) -> str:
    lines = source.encode().split(b"\n")
    for line, first, end, text in sorted(edits, reverse=True):
        lines[line - 1] = lines[line - 1][:first] + text.encode() + lines[line - 1][end:]
    return b"\n".join(lines).decode()
