"""Lists the small faults that can be planted in a module, and plants one in memory."""

import ast
import copy
import functools
import gc
import importlib
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple
from unittest import mock

_OPERATORS = [
    (ast.Eq, ast.NotEq),
    (ast.Is, ast.IsNot),
    (ast.In, ast.NotIn),
    (ast.Lt, ast.LtE),
    (ast.Gt, ast.GtE),
    (ast.And, ast.Or),
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.BitAnd, ast.BitOr),
]
_NAMES = [("min", "max"), ("any", "all")]
_OPPOSITE = {a: b for pair in _OPERATORS + _NAMES for a, b in (pair, pair[::-1])}


class Mutant(NamedTuple):
    """One change to one module."""

    path: str
    node: int  # its place in `ast.walk`
    variant: int  # its place in `_variants`
    line: int
    first_line: int  # of its statement, or 0 in a table of constants
    change: str

    def __str__(self):
        return f"{self.path}:{self.line}: {self.change}"


def mutants_of(path):
    """Return every mutant of a module's function bodies and tables of constants."""
    tree = _parse(path)
    numbers = {node: number for number, node in enumerate(ast.walk(tree))}
    return [
        Mutant(path, numbers[node], number, node.lineno, first_line, _describe(node, variant))
        for node, first_line in _sites(tree)
        for number, variant in enumerate(_variants(node, is_table=not first_line))
    ]


@contextmanager
def planted(mutant):
    """Make the imported module behave as the mutant for a while. No file is written."""
    module, tree = _module_at(mutant.path), _parse(mutant.path)
    node = list(ast.walk(tree))[mutant.node]
    variant = list(_variants(node, is_table=not mutant.first_line))[mutant.variant]
    tree = ast.fix_missing_locations(_Replacer(node, variant).visit(tree))
    swap = _swapped_functions if mutant.first_line else _swapped_constant
    try:
        with swap(module, tree, mutant.line):
            _clear_caches(module)
            yield
    finally:
        _clear_caches(module)


@contextmanager
def watched(path):
    """Yield a set that gathers the first line of each statement that a module's functions run.

    The module notes them itself, since a tracer would slow down all other code too.
    """
    module, reached = _module_at(path), set()
    tree = ast.fix_missing_locations(_LineNoter().visit(_parse(path)))
    module.__note_line__ = reached.add  # it stays, for inner functions that outlive the block
    with _swapped_functions(module, tree, 0):
        yield reached


def lines_of(mutant):
    """Return the lines that a test must reach to notice a mutant, or None if any test may."""
    if mutant.first_line:
        return {mutant.first_line}
    tree = _parse(mutant.path)
    name = _constant_name(_statement_at(tree, mutant.line))
    if not name.startswith("_"):  # other modules may read it
        return None
    return {
        line for node, line in _sites(tree) if isinstance(node, ast.Name) and node.id == name
    } - {0} or None


def _module_at(path):
    return importlib.import_module(".".join(Path(path).with_suffix("").parts))


def _parse(path):
    return ast.parse(Path(path).read_text(encoding="utf-8"))


def _sites(tree):
    for statement in tree.body:
        if _constant_name(statement):
            yield from ((node, 0) for node, _line in _inside(statement.value, 0))
        for function in statement.body if isinstance(statement, ast.ClassDef) else [statement]:
            if isinstance(function, ast.FunctionDef):
                for step in function.body:
                    yield from _inside(step, step.lineno)


def _constant_name(statement):
    match statement:
        case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
            is_plain = isinstance(value, ast.Constant | ast.Tuple | ast.Set | ast.Dict)
            return name if is_plain and name.isupper() else None


def _inside(node, first_line):
    """Yield a node and its parts, without those that decide nothing."""
    if _decides_nothing(node):
        return
    first_line = node.lineno if isinstance(node, ast.stmt) else first_line
    yield node, first_line
    annotations = (getattr(node, "annotation", None), getattr(node, "returns", None))
    for child in ast.iter_child_nodes(node):
        if child not in annotations:
            yield from _inside(child, first_line)


def _decides_nothing(node):
    match node:
        case ast.Assert() | ast.arguments() | ast.pattern() | ast.keyword("strict"):
            return True
        case ast.Raise(ast.Name("NotImplementedError")):
            return True
        case ast.Expr(ast.Call(ast.Attribute(ast.Name("log")))):
            return True
        case ast.If(body=[only], orelse=[]):
            return _decides_nothing(only)
    return False


def _variants(node, *, is_table):
    match node:
        case ast.Compare(ops=operators):
            for index, operator in enumerate(operators):
                other = _OPPOSITE[type(operator)]()
                yield _changed(node, ops=[*operators[:index], other, *operators[index + 1 :]])
            if isinstance(choices := node.comparators[0], ast.Tuple):
                for fewer in _without_one(choices.elts):
                    yield _changed(node, comparators=[_changed(choices, elts=fewer)])
        case ast.BoolOp(op) | ast.BinOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPPOSITE:
            yield _changed(node, op=_OPPOSITE[type(op)]())
        case ast.UnaryOp(ast.Not() | ast.USub() | ast.Invert(), operand):
            yield operand
        case ast.If(test) | ast.IfExp(test):
            yield _changed(node, test=ast.UnaryOp(ast.Not(), test))
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value) | float(value)):
            yield ast.Constant(value + 1 if value < 10 else value * 2)
        case ast.Name(name, ast.Load()) if name in _OPPOSITE:
            yield _changed(node, id=_OPPOSITE[name])
        case ast.Expr(ast.Call() | ast.Yield() | ast.YieldFrom()) | ast.Raise() | ast.Continue():
            yield ast.If(ast.Constant(False), [node], [])  # a generator stays a generator
        case ast.Tuple(items) | ast.Set(items) if is_table:
            yield from (_changed(node, elts=fewer) for fewer in _without_one(items))
        case ast.Dict(keys, values) if is_table:
            for fewer in zip(_without_one(keys), _without_one(values), strict=True):
                yield ast.Dict(*fewer)


def _changed(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _without_one(items):
    return [items[:index] + items[index + 1 :] for index in range(len(items))]


def _describe(node, variant):
    """Return the words that differ, with a little of what stands around them."""
    before, after = (ast.unparse(part).splitlines()[0].split() for part in (node, variant))
    same = next((i for i, (a, b) in enumerate(zip(before, after, strict=False)) if a != b), 0)
    start = max(same - 2, 0)
    return "  ->  ".join(" ".join(words[start : same + 3]) for words in (before, after))


class _Replacer(ast.NodeTransformer):
    def __init__(self, old, new):
        self._old, self._new = old, new

    def visit(self, node):
        return ast.copy_location(self._new, node) if node is self._old else super().visit(node)


class _LineNoter(ast.NodeTransformer):
    def visit(self, node):
        self.generic_visit(node)
        if not isinstance(node, ast.stmt):
            return node
        note = ast.Call(ast.Name("__note_line__", ast.Load()), [ast.Constant(node.lineno)], [])
        return [ast.copy_location(ast.Expr(note), node), node]


@contextmanager
def _swapped_functions(module, tree, _line):
    """Swap the code inside the functions, so that whoever imported one runs the mutant too."""
    compiled = dict(_code_objects(compile(tree, module.__file__, "exec")))
    originals = {function: function.__code__ for function in _functions(module)}
    try:
        for function, code in originals.items():
            function.__code__ = compiled[code.co_qualname, code.co_firstlineno]
        yield
    finally:
        for function, code in originals.items():
            function.__code__ = code


def _code_objects(code):
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield (inner.co_qualname, inner.co_firstlineno), inner
            yield from _code_objects(inner)


@functools.cache
def _functions(module):
    gc.unfreeze()  # a window freezes what has been imported, which hides it from get_objects
    return [
        found
        for found in gc.get_objects()
        if type(found) is FunctionType
        and found.__code__.co_filename == module.__file__
        and "<" not in found.__code__.co_qualname  # inner ones are made anew by the outer
    ]


@contextmanager
def _swapped_constant(module, tree, line):
    """Swap a constant in its module, and in every module that has imported it by name."""
    statement = _statement_at(tree, line)
    name = _constant_name(statement)
    value = eval(compile(ast.Expression(statement.value), module.__file__, "eval"), vars(module))
    with ExitStack() as stack:
        for holder in [module, *_importers(module, name)]:
            stack.enter_context(mock.patch.object(holder, name, value))
        yield


def _statement_at(tree, line):
    return next(found for found in tree.body if found.lineno <= line <= found.end_lineno)


def _importers(module, name):
    """Return the loaded modules that have imported a constant. An equal one of their own is not it."""
    return [
        other
        for other_name, other in list(sys.modules.items())
        if other_name.startswith(("console.", "tests."))
        and vars(other).get(name) is vars(module)[name]
        and name not in map(_constant_name, _parse(other.__file__).body)
    ]


def _clear_caches(module):
    for value in list(vars(module).values()):
        if getattr(value, "__module__", None) == module.__name__ and hasattr(value, "cache_clear"):
            value.cache_clear()
