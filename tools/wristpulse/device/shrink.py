"""Rewrites the firmware's source, before it is compiled, to take less of the watch's heap.

MicroPython keeps every name in RAM. So constants are written in place, and private names and
positional arguments get short names that all modules share. Lines stay as they are, so a traceback
points at the source.
"""

import ast
import builtins
import io
import re
import tokenize
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import count

from wristpulse.device.fold_constants import fold_constants
from wristpulse.device.source_edits import Edit, apply, editable_tree, replace, strings, top_level

_PRIVATE = re.compile(r"_[A-Za-z]\w*")


def shrink(sources: Mapping[str, str], outside: str = "") -> dict[str, str]:
    """Each source by its path. `outside` is all other code that refers to them."""
    kept = set(re.findall(r"\w+", outside))
    texts = fold_constants(sources, kept)
    nodes = {}
    for path, text in texts.items():
        if tree := editable_tree(text):
            nodes[path] = list(ast.walk(tree))
        else:
            kept.update(re.findall(r"\w+", text))
    every = [node for each in nodes.values() for node in each]
    kept |= strings(every) | {n.arg for n in every if isinstance(n, ast.keyword) and n.arg}
    for path in nodes:
        texts[path] = apply(texts[path], _argument_edits(nodes[path], kept))
    tokens = {path: _private_tokens(texts[path]) for path in nodes}
    kept |= _foreign(every)
    names = {path: {token.string for token in tokens[path]} - kept for path in nodes}
    linkable = {name for each in nodes.values() for name in _global_names(each[0])}
    spaces = [*_name_spaces(nodes, names), linkable & set().union(*names.values())]
    short = _share_names(spaces)
    for path in nodes:
        edits = (_rename(token, short) for token in tokens[path] if token.string in short)
        texts[path] = apply(texts[path], edits)
    return texts


def _private_tokens(text: str) -> list[tokenize.TokenInfo]:
    tokens = tokenize.generate_tokens(io.StringIO(text).readline)
    return [token for token in tokens if _PRIVATE.fullmatch(token.string)]


def _rename(token: tokenize.TokenInfo, short: Mapping[str, str]) -> Edit:
    line, column = token.start
    start = len(token.line[:column].encode())
    return line, start, line, start + len(token.string.encode()), short[token.string]


def _global_names(module: ast.AST) -> Iterator[str]:
    """They stay apart in all modules, so that `join_modules` can join any."""
    for node in top_level(module):
        match node:
            case ast.Name(name) | ast.FunctionDef(name) | ast.ClassDef(name):
                yield name
            case ast.alias(_, str(name)):
                yield name


def _foreign(nodes: list[ast.AST]) -> set[str]:
    """Names that MicroPython defines, and attributes put on an object of unknown class."""
    defined, used, foreign = set(), set(), set()
    for node in nodes:
        match node:
            case ast.Attribute(ast.Name("self"), name, ast.Store()) | ast.Name(name, ast.Store()):
                defined.add(name)
            case ast.FunctionDef(name) | ast.ClassDef(name):
                defined.add(name)
            case ast.Attribute(_, name, ast.Store()):
                foreign.add(name)
            case ast.Attribute(_, name) | ast.alias(name):
                used.update(name.split("."))
            case ast.ImportFrom(str(module)):
                foreign.update(module.split("."))
    return foreign | (used - defined)


def _name_spaces(
    nodes: Mapping[str, list[ast.AST]], names: Mapping[str, set[str]]
) -> Iterator[set[str]]:
    """Names that must stay apart: a module's, with those of the modules that it inherits from."""
    homes: dict[str, set[str]] = defaultdict(set)
    bases: dict[str, set[str]] = defaultdict(set)
    for path in nodes:
        originals = {n.asname: n.name for n in nodes[path] if isinstance(n, ast.alias)}
        for node in nodes[path]:
            if isinstance(node, ast.ClassDef):
                homes[node.name].add(path)
                spelt = (ast.unparse(base).rpartition(".")[2] for base in node.bases)
                bases[path].update(originals.get(name, name) for name in spelt)
    for path in nodes:
        family = [path]
        for member in family:
            family += {home for base in bases[member] for home in homes[base]} - set(family)
        yield {name for member in family for name in names[member]}


def _share_names(spaces: list[set[str]]) -> dict[str, str]:
    """A name is shortened alike everywhere; those that never meet share a short one."""
    uses = Counter(name for space in spaces for name in space)
    short: dict[str, str] = {}
    for name in sorted(uses, key=lambda name: (-uses[name], name)):
        taken = {short.get(other) for space in spaces if name in space for other in space}
        short[name] = next(f"_{number}" for number in count() if f"_{number}" not in taken)
    return short


def _argument_edits(nodes: list[ast.AST], kept: set[str]) -> Iterator[Edit]:
    short = {name: f"_{at}_" for at, name in enumerate(sorted(_arguments(nodes) - kept))}
    for node in nodes:
        if isinstance(node, ast.Name) and node.id in short:
            yield replace(node, short[node.id])
        elif isinstance(node, ast.arg) and node.arg in short:
            line, start = node.lineno, node.col_offset
            yield line, start, line, start + len(node.arg.encode()), short[node.arg]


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
