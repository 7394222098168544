"""Splits a Python file into the parts that are fingerprinted, whatever its comments and layout."""

from __future__ import annotations

import ast
import builtins
import hashlib
import re
import sys
from collections import Counter
from typing import Iterator, TypedDict, Union

Def = Union[ast.FunctionDef, ast.AsyncFunctionDef]
DEFS = (ast.FunctionDef, ast.AsyncFunctionDef)
BLOCKS = ("body", "handlers", "cases", "orelse", "finalbody")
# These decorators register nothing, and keep nothing from one call to the next.
INERT = {"property", "staticmethod", "classmethod", "setter", "deleter", "overload"}
ADDING = {"update", "append", "extend", "insert", "add", "setdefault"}
CACHING = re.compile(r"cache(?!d_property)|memoi")
# Python or pytest calls a function of such a name if there is one.
FOUND_BY_NAME = re.compile(r"__\w+__$|pytest_|test|set_?up|tear_?down", re.IGNORECASE)


class Function(TypedDict):
    hash: str
    signature: str
    mentions: list[str]
    quoted: list[str]  # The names in its strings, as `send` in `patch("mail.send")`.
    keeps: list[int]  # The lines that store a value for later calls.


class Outline(TypedDict):
    top: str  # What importing it does, but for defining plain functions and importing plain names.
    names: str  # Which those plain functions and names are.
    shape: str  # All but the bodies of its functions.
    docstrings: str
    quoted: list[str]  # The names in the strings of its top level.
    functions: dict[str, Function]
    # First line, last line, function ("" for none), number within it, and whether it branches.
    statements: list[tuple[int, int, str, int, bool]]
    imports: dict[str, str]  # What each plain import binds.
    classes: list[str]
    # What it takes from other files: "module", "module.name", "module.*", ".attribute", "+Mixin".
    borrows: list[str]


def digest(text: str | bytes) -> str:
    data = text.encode("utf-8", "backslashreplace") if isinstance(text, str) else text
    return hashlib.sha256(data).hexdigest()[:12]


def flatten(tree: ast.AST) -> tuple[str, list[ast.AST]]:
    """A hash of a tree, and its nodes. `ast.dump` and `ast.walk` take several times as long."""
    nodes = [tree]
    tokens: list[object] = []
    for node in nodes:
        tokens.append(type(node).__name__)
        for field in node._fields:
            value = getattr(node, field, None)
            if type(value) is list:
                tokens.append([None if isinstance(one, ast.AST) else repr(one) for one in value])
                nodes += [one for one in value if isinstance(one, ast.AST)]
            elif isinstance(value, ast.AST):
                tokens.append(())
                nodes.append(value)
            else:
                tokens.append(value)
    return digest(repr(tokens)), nodes


def last_name(node: ast.AST) -> str:
    """`c`, of `a.b.c(d)` or `c[d]`."""
    if isinstance(node, ast.Call):
        return last_name(node.func)
    if isinstance(node, ast.Subscript):
        return last_name(node.value)
    return str(getattr(node, "attr", getattr(node, "id", "")))


def is_decorated(node: Def | ast.ClassDef) -> bool:
    return any(last_name(decorator) not in INERT for decorator in node.decorator_list)


def bound_by(alias: ast.alias) -> str:
    return alias.asname or alias.name.split(".")[0]


def borrowed_by(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Attribute):
        yield f".{node.attr}"
    elif isinstance(node, ast.ClassDef) and len(node.bases) > 1:
        yield from (f"+{last_name(base)}" for base in node.bases)
    elif isinstance(node, ast.Import):
        yield from (alias.name.split(".")[-1] for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = (node.module or "").split(".")[-1]
        yield module
        for alias in node.names:
            yield from (alias.name, f"{module}.{alias.name}")


def quoted_names(nodes: list[ast.AST]) -> list[str]:
    texts = (node.value for node in nodes if isinstance(node, ast.Constant))
    names = {text.rpartition(".")[2] for text in texts if isinstance(text, str)}
    return sorted(filter(str.isidentifier, names))


def keeping_lines(nodes: list[ast.AST]) -> list[int]:
    """The lines of a function that assign to a global, or into something that is not local."""
    names = [node for node in nodes if isinstance(node, ast.Name)]
    stores = [node for node in names if isinstance(node.ctx, ast.Store)]
    declared = {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
    local = {node.id for node in stores} - declared
    local.update(node.arg for node in nodes if isinstance(node, ast.arg) and node.arg != "cls")
    lines = [node.lineno for node in stores if node.id in declared]
    for node in nodes:
        if not isinstance(node, (ast.Subscript, ast.Attribute)):
            continue
        if isinstance(node.ctx, ast.Store) or getattr(node, "attr", "") in ADDING:
            root = node.value
            while isinstance(root, (ast.Subscript, ast.Attribute)):
                root = root.value
            if isinstance(root, ast.Name) and root.id not in local:
                lines.append(node.lineno)
    return lines


def bindings(scope: ast.AST) -> Counter[str]:
    """How often each name is bound or used by a scope whose functions have been emptied."""
    nodes = flatten(scope)[1][1:]
    found = Counter(node.id for node in nodes if isinstance(node, ast.Name))
    found.update(bound_by(node) for node in nodes if isinstance(node, ast.alias))
    found.update(node.name for node in nodes if isinstance(node, (*DEFS, ast.ClassDef)))
    return found


class Outliner:
    def __init__(self, source: bytes) -> None:
        self.tree = ast.parse(source)
        self.keeps_docstrings = b"__doc__" in source
        self.docstrings: list[str] = []
        self.functions: dict[str, Function] = {}
        self.statements: list[tuple[int, int, str, int, bool]] = []
        self.counts: Counter[str] = Counter()
        self.names: list[str] = []
        self.imports: dict[str, str] = {}
        self.classes: list[str] = []
        self.borrows: set[str] = set()
        self.originals: dict[str, str] = {}  # What each name after `import … as` stands for.
        self.whole: set[Def] = set()  # The functions whose bodies stay in the tree.

    def outline(self) -> Outline:
        self.drop_docstring(self.tree)
        self.visit(self.tree, "", "")
        shape, nodes = flatten(self.tree)
        self.note_borrows(nodes)
        self.drop_plain(self.tree, "")
        for mentions in (function["mentions"] for function in self.functions.values()):
            mentions += [self.originals[name] for name in mentions if name in self.originals]
        return {
            "top": flatten(self.tree)[0],
            "names": digest(repr(sorted(self.names) + sorted(self.imports.items()))),
            "shape": shape,
            "docstrings": digest(repr(sorted(self.docstrings))),
            "quoted": quoted_names(nodes),
            "functions": self.functions,
            "statements": self.statements,
            "imports": self.imports,
            "classes": self.classes,
            "borrows": sorted(self.borrows),
        }

    def note_borrows(self, nodes: list[ast.AST]) -> None:
        for node in nodes:
            if isinstance(node, (ast.Attribute, ast.ClassDef, ast.Import, ast.ImportFrom)):
                self.borrows.update(borrowed_by(node))
            elif isinstance(node, ast.alias) and node.asname:
                self.originals[node.asname] = node.name

    def drop_docstring(self, node: ast.Module | ast.ClassDef | Def) -> None:
        """A decorator may use a docstring, as for a command's help, and so that one stays."""
        text = ast.get_docstring(node, clean=False)
        if text is None:
            return
        self.docstrings.append(getattr(node, "name", "") + text)
        if not self.keeps_docstrings and (isinstance(node, ast.Module) or not is_decorated(node)):
            del node.body[0]

    def visit(self, parent: ast.AST, prefix: str, owner: str) -> None:
        """Number the statements, and move the body of each function into `functions`."""
        for node in (child for block in BLOCKS for child in getattr(parent, block, ())):
            if isinstance(node, ast.stmt):
                self.counts[owner] += 1
                branches = hasattr(node, "orelse") or hasattr(node, "cases")
                last = node.end_lineno or node.lineno
                self.statements.append((node.lineno, last, owner, self.counts[owner], branches))
            if isinstance(node, DEFS):
                self.visit_function(node, prefix, is_nested=bool(owner))
            elif isinstance(node, ast.ClassDef):
                self.classes.append(node.name)
                self.drop_docstring(node)
                self.visit(node, f"{prefix}{node.name}.", owner)
            else:
                self.visit(node, prefix, owner)

    def visit_function(self, node: Def, prefix: str, is_nested: bool) -> None:
        name = prefix + node.name
        while name in self.functions:
            name += "'"
        self.drop_docstring(node)
        self.visit(node, f"{name}.", name)
        whole, nodes = flatten(node)
        self.note_borrows(nodes)
        is_cached = any(CACHING.search(last_name(one)) for one in node.decorator_list)
        keeps = [] if is_nested else keeping_lines(nodes)
        named = (one for one in nodes if isinstance(one, (ast.Name, ast.Attribute)))
        self.functions[name] = {
            "hash": whole,
            "signature": flatten(node.args)[0],
            "mentions": sorted(set(map(last_name, named))),
            "quoted": quoted_names(nodes),
            "keeps": list(range(node.lineno, (node.end_lineno or 0) + 1)) if is_cached else keeps,
        }
        # No test is seen to enter an empty function, only the first enters a cached one, and pytest
        # may call its hooks in another process. So their bodies count where they are defined.
        doc = ast.get_docstring(node, clean=False)
        if len(node.body) == (doc is not None) or is_cached or node.name.startswith("pytest_"):
            self.whole.add(node)
            return
        # A generator is not entered when it is called, so being one counts where it is defined.
        yields = any(isinstance(one, (ast.Yield, ast.YieldFrom)) for one in nodes)
        node.body = [ast.Expr(ast.Constant(repr((yields, doc))))]

    def is_for_effect(self, node: ast.Import | ast.ImportFrom, alias: ast.alias) -> bool:
        if isinstance(node, ast.ImportFrom):
            return node.module == "__future__"
        is_used = any(bound_by(alias) in one["mentions"] for one in self.functions.values())
        return not is_used and alias.name not in getattr(sys, "stdlib_module_names", ())

    def drop_plain(self, scope: ast.Module | ast.ClassDef, prefix: str) -> None:
        """Take out the definitions that have no effect, and can shadow or override nothing."""
        uses = bindings(scope)
        if isinstance(scope, ast.Module):
            is_open = "*" in uses
            uses.update(dir(builtins))
        else:
            is_open = bool(scope.bases or scope.keywords or scope.decorator_list)

        def is_plain(name: str) -> bool:
            return not is_open and uses[name] == 1 and not FOUND_BY_NAME.match(name)

        kept: list[ast.stmt] = []
        for node in scope.body:
            if isinstance(node, ast.ClassDef):
                self.drop_plain(node, f"{prefix}{node.name}.")
            elif isinstance(node, DEFS) and node not in self.whole and is_inert(node):
                node.args = ast.arguments([], [], None, [], [], None, [])
                node.returns = None
                if is_plain(node.name):
                    self.names.append(prefix + flatten(node)[0])
                    continue
            elif isinstance(node, (ast.Import, ast.ImportFrom)) and not prefix:
                origin = (getattr(node, "module", None), getattr(node, "level", None))
                for alias in list(node.names):
                    if is_plain(bound_by(alias)) and not self.is_for_effect(node, alias):
                        self.imports[bound_by(alias)] = repr((origin, alias.name))
                        node.names.remove(alias)
                if not node.names:
                    continue
            kept.append(node)
        scope.body = kept


def is_inert(node: Def) -> bool:
    """Whether defining a function runs nothing."""
    signature = [node.args, *filter(None, [node.returns])]
    calls = any(isinstance(one, ast.Call) for part in signature for one in ast.walk(part))
    return not calls and not is_decorated(node)
