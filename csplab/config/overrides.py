"""Values from the command line: `--set` changes a config, and `-p` gives a parameter."""

from collections.abc import Collection, Sequence
from copy import deepcopy
from typing import Any, get_origin

from csplab.config.diagnostics import Diagnostics
from csplab.formats.yaml.document import Document, Location, Typed, parse
from csplab.model.budget import Budget
from csplab.model.parameters import P
from csplab.system.errors import InputError, suggest


def apply_override(document: Document, override: str, text_keys: Collection[str]) -> None:
    """KEY is a dotted path. It picks entries of a list by position, by label, or all with *."""
    source = f"--set {override}"
    key, equals, text = override.partition("=")
    path = key.strip().split(".")
    if not equals or not all(path):
        raise InputError(f"{source}: write KEY=VALUE, as in runs=3 or algorithms.tabu.tenure=20.")
    typed: dict[Location, Typed] = {}
    if path[-1] not in text_keys:
        given = parse(text, source, text_keys)
        value, typed = given.data, given.typed
    elif text.startswith("["):  # Under its key, the entries of the list stay text.
        value = parse(f"{path[-1]}: {text}", source, text_keys).data[path[-1]]
    else:
        value = text

    def assign(parent: Any, location: Location, path: list[str]) -> None:
        for name in _children(parent, path[0], source):
            here = (*location, name)
            if len(path) == 1:
                parent[name] = deepcopy(value)
                inside = [place for place in document.places if place[: len(here)] == here]
                document.places.update(dict.fromkeys([here, *inside], (source, 0)))
                for place in [place for place in document.typed if place[: len(here)] == here]:
                    del document.typed[place]
                document.typed.update({(*here, *inner): how for inner, how in typed.items()})
                continue
            if isinstance(parent, dict) and parent.get(name) is None:
                parent[name], document.places[here] = {}, (source, 0)
            elif isinstance(parent, list) and isinstance(parent[name], str):
                parent[name] = {"name": parent[name]}
            assign(parent[name], here, path[1:])

    assign(document.data, (), path)


def read_parameters(model: type[P], assignments: Sequence[tuple[str, str]]) -> P:
    """Each assignment is an option as it was typed, and its KEY=VALUE."""
    values: dict[str, Any] = {}
    document = Document(values, "-p")
    for source, assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"{source}: write KEY=VALUE, as in n=50.")
        if key in values:
            raise InputError(f"{source}: {key} is given twice. Remove one.")
        field = model.model_fields.get(key)
        if field and get_origin(field.annotation) is tuple and not text.startswith("["):
            text = f"[{text}]"
        is_text = field is not None and field.annotation in (str, str | None)
        values[key] = text if is_text else parse(text, source).data
        if model is Budget and key == "target" and isinstance(values[key], float):
            values[key] = text  # With all its digits.
        document.places[key,] = source, 0
    document.places[()] = " ".join(source for source, _ in assignments) or "-p", 0
    return Diagnostics(document).require_valid(model, values)


def _children(parent: Any, part: str, source: str) -> list[Any]:
    if isinstance(parent, dict):
        return [part]
    if not isinstance(parent, list):
        raise InputError(f"{source}: there is no '{part}' inside the value {parent}.")
    names = [(str(index), "*", _label_of(entry)) for index, entry in enumerate(parent)]
    if picked := [index for index, aliases in enumerate(names) if part in aliases]:
        return picked
    valid = [alias for aliases in names for alias in aliases if alias]
    raise InputError(f"{source}: the list has no entry '{part}'. {suggest(part, valid)}")


def _label_of(entry: Any) -> str:
    if isinstance(entry, dict):
        entry = entry.get("label") or entry.get("name") or entry.get("generator")
    return entry if isinstance(entry, str) else ""
