"""CP-SAT's own parameters, from a config's keys."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from google.protobuf import json_format, text_format
from ortools.sat.python import cp_model
from ortools.sat.sat_parameters_pb2 import SatParameters

from csplab.model.parameters import listed, spell
from csplab.system.errors import InputError, quoted

_FIELDS = SatParameters.DESCRIPTOR.fields_by_name
_OURS = {
    "max_time_in_seconds": "Give the budget seconds.",
    "random_seed": "Each run has a seed of its own.",
    "num_workers": "Give workers.",
    "num_search_workers": "Give workers.",
    "catch_sigint_signal": "It handles Ctrl-C.",
    "fix_variables_to_their_hinted_value": "Its hints are only earlier solutions.",
}


def set_parameters(solver: cp_model.CpSolver, given: Mapping[str, Any]) -> None:
    message = SatParameters()
    for name, value in given.items():
        _set(message, name, value)
    parameters: Any = solver.parameters
    if isinstance(parameters, SatParameters):  # As in earlier versions of OR-Tools.
        parameters.MergeFrom(message)
    else:
        parameters.merge_text_format(text_format.MessageToString(message))


def _set(message: SatParameters, name: str, value: Any) -> None:
    field = _FIELDS[name]
    takes_list = hasattr(getattr(message, name), "append")
    try:
        # To protobuf, a null is no value at all, and true is a number.
        if value is None or (isinstance(value, bool) and field.type != field.TYPE_BOOL):
            raise ValueError(value)
        json_format.ParseDict({name: list(listed(value)) if takes_list else value}, message)
    except (json_format.ParseError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"CP-SAT's {name} should be {_described(field)}, and not {quoted(spell(value))}."
        ) from None


def _described(field: Any) -> str:
    if field.enum_type:
        return f"one of {', '.join(field.enum_type.values_by_name)}"
    kinds = {
        field.TYPE_BOOL: "true or false",
        field.TYPE_DOUBLE: "a number",
        field.TYPE_STRING: "text",
        field.TYPE_MESSAGE: "a mapping of its parameters",
        field.TYPE_INT32: "a whole number of 32 bits",
    }
    return kinds.get(field.type, "a whole number")


def require_valid(given: Mapping[str, Any], workers: int, other_keys: Collection[str]) -> None:
    for name in given:
        if name in _OURS:
            raise InputError(f"csplab sets CP-SAT's {name} itself. {_OURS[name]}")
        if name not in _FIELDS:
            close = get_close_matches(name, [*other_keys, *_FIELDS], n=1)
            hint = (
                f"Did you mean '{close[0]}'?" if close else "Its sat_parameters.proto lists them."
            )
            raise InputError(f"{quoted(name)} is no parameter of cp-sat, nor of CP-SAT. {hint}")
    # CP-SAT checks ranges and the names of its strategies only when it is asked to solve.
    solver = cp_model.CpSolver()
    set_parameters(solver, {**given, "num_workers": workers, "catch_sigint_signal": False})
    solver.parameters.log_to_stdout = False
    if solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses its parameters: {solver.response_proto.solution_info}")
