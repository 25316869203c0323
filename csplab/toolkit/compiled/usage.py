"""Reads a plug-in's source for mistakes, before anything is compiled.

Those are wrong uses of its search or view, its parameters and its counters, and Python that
Numba cannot compile, or that would not act as in the checked mode.

Both modes get the same message that way, at once, and also for a line that a run seldom reaches.
"""

import ast
import builtins
import inspect
import linecache
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import lru_cache
from types import FunctionType, ModuleType
from typing import Any, NoReturn

from csplab.jit.user_code.mistakes import CompileError
from csplab.model.parameters import Parameters
from csplab.system.errors import suggest
from csplab.toolkit.compiled.program import UNDEFINED, Program, Reference, look_up, own_function

HANDLE, PARAMS, COUNTERS = "handle", "params", "counters"
"""What an expression can be known to be."""

_SCOPES = (ast.FunctionDef, ast.Lambda)


def tree_of(function: FunctionType) -> ast.FunctionDef | None:
    """None if it has no source, as at Python's prompt. Compiling then finds the mistakes."""
    code = function.__code__
    text = "".join(linecache.getlines(code.co_filename, function.__globals__))
    return _definitions_in(text).get((code.co_name, code.co_firstlineno))


@lru_cache(maxsize=16)
def _definitions_in(text: str) -> dict[tuple[str, int], ast.FunctionDef]:
    with suppress(SyntaxError):
        found = (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef))
        return {(f.name, min([f.lineno, *(d.lineno for d in f.decorator_list)])): f for f in found}
    return {}


def nodes_in(tree: ast.FunctionDef) -> Iterator[ast.AST]:
    return (node for statement in tree.body for node in ast.walk(statement))


def refuse(function: FunctionType, node: Any, cause: str) -> NoReturn:
    raise CompileError(f"{function.__code__.co_filename}:{node.lineno}: {cause}")


def _results_of(node: ast.AST) -> Iterator[Any]:
    """The statements in which a function itself returns something."""
    if isinstance(node, ast.Return) and node.value and ast.unparse(node.value) != "None":
        yield node
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, _SCOPES):
            yield from _results_of(child)


def place_of_result(function: FunctionType) -> str:
    """Its only `return`, or else its first line."""
    results = list(_results_of(tree)) if (tree := tree_of(function)) else []
    line = results[0].lineno if len(results) == 1 else function.__code__.co_firstlineno
    return f"{function.__code__.co_filename}:{line}"


def only_reads_lists(program: Program) -> bool:
    """Whether what `scope` and `constraints_of` give is only looped over, counted or indexed."""
    for tree in map(tree_of, program.functions):
        if tree is None:
            return False
        nodes = list(nodes_in(tree))
        read = set(map(_what_is_read, nodes))
        changed = [n.target for n in nodes if isinstance(n, ast.AugAssign)]
        changed_or_passed = {
            n.id
            for n in nodes
            if isinstance(n, ast.Name) and n not in read
            if isinstance(n.ctx, ast.Load) or n in changed
        }
        for node in nodes:
            match node:
                case ast.Assign(targets=[ast.Name(id=name)]) if name not in changed_or_passed:
                    read.add(node.value)
        read |= {node.func for node in read if isinstance(node, ast.Call)}
        lists = (n for n in nodes if getattr(n, "attr", "") in ("scope", "constraints_of"))
        if not read.issuperset(lists):
            return False
    return True


def _what_is_read(node: ast.AST) -> ast.AST | None:
    match node:
        case ast.For(iter=read) | ast.comprehension(iter=read):
            return read
        case ast.Call(func=ast.Name(id="len"), args=[read]):
            return read
        case ast.Assign(targets=[ast.Tuple()], value=read):
            return read
        case ast.Subscript(value=read, ctx=ast.Load()) if not isinstance(node.slice, ast.Slice):
            return read
    return None


class Usage:
    """Making one raises a `CompileError` at the first mistake."""

    def __init__(
        self, program: Program, parameters: type[Parameters], counters: Sequence[str]
    ) -> None:
        self._main, self._role = main, role = program.main, program.role
        self._parameters, self._counters = parameters, counters
        self._members = {n: getattr(role.owner, n) for n in role.members if n[0] != "_"}
        self._read: set[object] = set()
        self.parameters: dict[str, str] = {}
        """Those that are used, each with a place where it is."""
        first, *others, last = main.__code__.co_varnames[: main.__code__.co_argcount]
        self._check(main, {first: HANDLE, last: PARAMS})
        if not (tree := tree_of(main)) or not role.no_result:
            return
        for node in _results_of(tree):
            refuse(main, node, f"a {role.name} returns nothing: {role.no_result}.")
        for child in others[-1:]:
            for node in (n for n in nodes_in(tree) if isinstance(n, ast.Assign)):
                if child in map(ast.unparse, node.targets):
                    refuse(main, node, f"this leaves the child as it was. Write {child}[:] = ...")

    def _check(self, function: FunctionType, roles: Mapping[str, str]) -> None:
        """`roles` says which of its arguments are the handle, the parameters or the counters."""
        tree, key = tree_of(function), (function, *roles.items())
        if tree is None or key in self._read:
            return
        self._read.add(key)
        nodes = list(nodes_in(tree))
        rebound = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        rebound |= {n.arg for n in nodes if isinstance(n, ast.arg)}
        roles = {name: role for name, role in roles.items() if name not in rebound}
        calls = {node.func: node for node in nodes if isinstance(node, ast.Call)}
        passed_on = _passed_on(nodes, calls)
        for node in nodes:
            if isinstance(node, ast.Call):
                self._follow(function, node, roles)
            elif isinstance(node, ast.Attribute):
                role = _role_of(node.value, roles)
                if role == PARAMS:
                    place = f"{function.__code__.co_filename}:{node.lineno}"
                    self.parameters.setdefault(node.attr, place)
                if role and (cause := self._fault(role, node, calls.get(node), node in passed_on)):
                    refuse(function, node, cause)

    def _follow(self, function: FunctionType, call: ast.Call, roles: Mapping[str, str]) -> None:
        path = tuple(ast.unparse(call.func).split("."))
        if path[0] in function.__code__.co_varnames + function.__code__.co_cellvars:
            return
        if helper := own_function(look_up(function, path), self._main):
            if cause := _wrong_arguments(helper, call, skipped=0):
                refuse(function, call, cause)
            given = dict(zip(helper.__code__.co_varnames, call.args, strict=False))
            given |= {keyword.arg: keyword.value for keyword in call.keywords if keyword.arg}
            if not _is_unpacking(call) and not inspect.getfullargspec(helper).varargs:
                known = {name: _role_of(value, roles) for name, value in given.items()}
                self._check(helper, {name: role for name, role in known.items() if role})

    def _fault(
        self, role: str, node: ast.Attribute, call: ast.Call | None, is_passed_on: bool
    ) -> str | None:
        name, written, is_set = node.attr, ast.unparse(node), isinstance(node.ctx, ast.Store)
        if role == COUNTERS:
            if name in self._counters:
                return None
            return f"its `counters` have no '{name}'. {suggest(name, self._counters)}"
        if role == PARAMS:
            fields = self._parameters.model_fields
            if name not in fields and not hasattr(self._parameters, name):
                return f"there is no parameter '{name}'. {suggest(name, fields)}"
            return f"{written} cannot be changed. Copy it to a variable." if is_set else None
        if name not in self._members:
            is_slip = get_close_matches(name, self._members, cutoff=0.7)
            hint = suggest(name if is_slip else "", self._members)
            return f"a {self._role.noun} has no '{name}'. {hint}"
        if is_set and name == "memory":
            return f"{written} cannot be replaced. Change its items, as in {written}[:] *= 0.9."
        if is_set:
            return f"{written} cannot be set. The {self._role.noun} keeps it up to date."
        if isinstance(self._members[name], property):
            return f"{written} is not a method. Leave out the parentheses." if call else None
        if call:
            return _wrong_arguments(self._members[name], call, skipped=1)
        arguments = ", ".join(list(inspect.signature(self._members[name]).parameters)[1:])
        return None if is_passed_on else f"{written} is a method. Call it: {written}({arguments})."


def _role_of(node: ast.expr, roles: Mapping[str, str]) -> str | None:
    if isinstance(node, ast.Attribute) and node.attr == "counters":
        return COUNTERS if _role_of(node.value, roles) == HANDLE else None
    return roles.get(node.id) if isinstance(node, ast.Name) else None


def _passed_on(nodes: list[ast.AST], calls: Mapping[ast.expr, ast.Call]) -> set[ast.expr]:
    """What something else may call: an argument of `map`, a `key`, or the value of an alias."""
    called = {function.id for function in calls if isinstance(function, ast.Name)}
    found = {c.args[0] for f, c in calls.items() if c.args and ast.unparse(f) in ("map", "filter")}
    for node in nodes:
        if isinstance(node, ast.keyword) and node.arg == "key":
            found.add(node.value)
        elif isinstance(node, ast.Assign):
            names = {name.id for name in ast.walk(node.targets[0]) if isinstance(name, ast.Name)}
            if names & called:
                found.update(getattr(node.value, "elts", [node.value]))
    return found


def _is_unpacking(call: ast.Call) -> bool:
    return any(isinstance(a, ast.Starred) for a in call.args) or not all(
        keyword.arg for keyword in call.keywords
    )


def _wrong_arguments(called: Callable[..., Any], call: ast.Call, skipped: int) -> str | None:
    if _is_unpacking(call):
        return None
    signature = inspect.signature(called)
    try:
        signature.bind(*range(skipped), *call.args, **{str(k.arg): k for k in call.keywords})
    except TypeError as error:
        expected = ", ".join(list(signature.parameters)[skipped:])
        return f"this does not fit {ast.unparse(call.func)}({expected}): {error}."
    return None


_DICT = "a dict cannot be compiled. Use an array, with a place for each key."
_SET = "a set cannot be compiled. Use a list, or an array of flags."
_CONSTRUCTS: dict[type | tuple[type, ...], str] = {
    (ast.Dict, ast.DictComp): _DICT,
    (ast.Set, ast.SetComp): _SET,
    ast.JoinedStr: 'an f-string cannot be compiled. Write print("cost", cost).',
    (ast.Try, ast.TryStar): "`try` cannot be compiled. Test for the case with `if`.",
    ast.GeneratorExp: "a generator cannot be compiled. Put [ ] around it, to make a list.",
    (ast.Yield, ast.YieldFrom): "`yield` cannot be compiled. Return a list.",
    (ast.Import, ast.ImportFrom): "`import` cannot be compiled. Move it to the top of the file.",
    ast.Global: "compiled code cannot change a global. Use a variable, an array or a counter.",
    ast.With: "`with` cannot be compiled. It works only with checked=True.",
    ast.ClassDef: "a class cannot be compiled. Use tuples and arrays.",
}
_RANDOM_MODULES = ("random", "numpy.random", "secrets")


def require_compilable(program: Program) -> None:
    for function, references in program.functions.items():
        tree = tree_of(function)
        for node in nodes_in(tree) if tree else ():
            for kinds, cause in _CONSTRUCTS.items():
                if isinstance(node, kinds):
                    refuse(function, node, cause)
        for reference in references:
            if fault := _fault(function, reference, program.role.noun):
                raise CompileError(f"{reference.place}: {fault}")
    for reference in program.recursive:  # Machine code that recurses too deeply ends the process.
        raise CompileError(
            f"{reference.place}: {reference.path[-1]} calls itself, and recursion cannot be "
            "compiled. Use a loop, with a list as its stack."
        )


def _fault(function: FunctionType, reference: Reference, noun: str) -> str | None:
    (*modules, name), value = reference.path, reference.value
    if value is UNDEFINED:
        known = [*function.__code__.co_varnames, *function.__globals__, *dir(builtins)]
        hint = suggest(name, dir(look_up(function, tuple(modules))) if modules else known)
        nearest = f" {hint}" if hint.startswith("Did") else ""
        return f"'{'.'.join(reference.path)}' is not defined.{nearest}"
    if _is_random(value):  # Numba would compile it.
        return (
            "the run's seed does not decide these random numbers. "
            f"Use {noun}.random() or {noun}.random_below(n)."
        )
    if value is dict or value is set:
        return _DICT if value is dict else _SET
    if isinstance(value, list | dict | set):
        return (
            f"compiled code cannot use '{name}', a {type(value).__name__} from outside the "
            "function. Make it a tuple or an array."
        )
    return None


def _is_random(value: Any) -> bool:
    if isinstance(value, ModuleType):
        return value.__name__ in _RANDOM_MODULES
    owner = getattr(value, "__self__", value)  # Most of their functions are a generator's methods.
    modules = (type(owner).__module__, getattr(value, "__module__", ""))
    return any(f"{m}.".startswith(f"{known}.") for m in modules for known in _RANDOM_MODULES)
