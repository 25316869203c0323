"""Collects what is wrong in a config, so that it can all be reported at once, by line."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from csplab.formats.yaml.document import Document, Location
from csplab.model.parameters import P
from csplab.system.errors import InputError, suggest

_MOST_SHOWN = 30
_EXPECTED = {
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "float_parsing": "a number",
    "float_type": "a number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text",
    "list_type": "a list",
    "tuple_type": "a list",
    "dict_type": "a mapping, as in {key: value}",
    "model_type": "a mapping, as in {key: value}",
}


class Diagnostics:
    """The mistakes found in one document so far, each with its source and line."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._found: dict[tuple[str, int, str], None] = {}

    def add(self, location: Location, message: str) -> None:
        self._found[(*self._document.place(location), message)] = None

    @contextmanager
    def catching(self, location: Location, advice: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(location, f"{error} {advice}".strip())

    def unknown(self, location: Location, kind: str, name: object, valid: Iterable[str]) -> None:
        """`valid` has only what could be written in the name's place."""
        if kind == "key":
            valid = [key for key in valid if not self._is_written_beside(location, key)]
        hint = suggest(str(name), valid) if valid or kind != "key" else "Remove it."
        if kind == "key" and str(name).isdigit():
            hint = "A comma ends a value: write 200000 or 200_000, and 0.5 with a point."
        elif kind == "key" and ":" in str(name):
            hint = "Put a space after the colon."
        self.add(location, f"unknown {kind} '{name}'. {hint}")

    def _is_written_beside(self, location: Location, key: str) -> bool:
        """In the same file, where a second one would be a duplicate. `--set` may replace it."""
        source, line = self._document.place(location)
        other = self._document.places.get((*location[:-1], key))
        return bool(line and other and other[0] == source)

    def wrong(self, location: Location, expected: str, value: object) -> None:
        self.add(location, f"{_name_of(location)} should be {expected}, but is {_show(value)}.")

    def raise_if_any(self) -> None:
        lines = [
            f"{source}:{line}: {message}" if line else f"{source}: {message}"
            for source, line, message in sorted(self._found, key=lambda found: found[:2])
        ]
        if len(lines) > _MOST_SHOWN:
            lines[_MOST_SHOWN:] = [f"... and {len(lines) - _MOST_SHOWN:,} more."]
        if lines:
            raise InputError("\n".join(lines))

    def validate(
        self,
        model: type[P],
        values: object,
        location: Location,
        origins: Mapping[str, Location] | None = None,
        other_keys: Collection[str] = (),
    ) -> P | None:
        """`origins` locates the values that were not written directly under `location`.

        `other_keys` are valid beside the model's own, and are offered for a misspelled key.
        """
        try:
            return model.model_validate(values)
        except ValidationError as failure:
            for error in failure.errors():
                inner = error["loc"]
                if origins and inner and inner[0] in origins:
                    where = (*origins[str(inner[0])], *inner[1:])
                else:
                    where = (*location, *inner)
                owner, written = _mapping_at(model, values, inner[:-1])
                if error["type"] == "extra_forbidden":
                    keys = _keys_of(owner, written)
                    keys += other_keys if len(inner) == 1 else ()
                    self.unknown(where, "key", inner[-1], keys)
                else:
                    self._explain(error, where, owner)
            return None

    def require_valid(self, model: type[P], values: object, location: Location = ()) -> P:
        """As `validate`, but it raises what has been found."""
        valid = self.validate(model, values, location)
        self.raise_if_any()
        assert valid is not None
        return valid

    def _explain(self, error: ErrorDetails, location: Location, owner: type[BaseModel]) -> None:
        fields = {field.alias or name: field for name, field in owner.model_fields.items()}
        message = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
        if error["type"] == "missing":
            name = str(error["loc"][-1])
            self.add(location, f"'{name}' is missing. {fields[name].description or 'Add it.'}")
        elif error["type"] in _EXPECTED:
            self.wrong(location, _EXPECTED[error["type"]], error["input"])
        elif message.startswith("should be "):
            self.wrong(location, message.removeprefix("should be "), error["input"])
        else:
            subject = f"{_name_of(location)}: " if isinstance(error["input"], str | list) else ""
            self.add(location, f"{subject}{message}.")


def _keys_of(model: type[BaseModel], written: object) -> list[str]:
    """Without those that the model's `unsuited_keys` rules out, given what else is written."""
    keys = [field.alias or name for name, field in model.model_fields.items()]
    if hasattr(model, "unsuited_keys") and isinstance(written, dict):
        return [key for key in keys if key not in model.unsuited_keys(written)]
    return keys


def _mapping_at(
    model: type[BaseModel], values: Any, location: Location
) -> tuple[type[BaseModel], object]:
    """Its model, and what is written in it."""
    for part in location:
        if isinstance(part, str) and part in model.model_fields:
            model = _model_within(model.model_fields[part].annotation) or model
        with suppress(LookupError, TypeError):  # Pydantic's locations name a union's members too.
            values = values[part]
    return model, values


def _model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, get_args(annotation))), None)


def _name_of(location: Location) -> str:
    name = next((part for part in reversed(location) if isinstance(part, str)), "the config")
    return f"each entry of {name}" if location and isinstance(location[-1], int) else name


def _show(value: object) -> str:
    text = "empty" if value is None else json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else f"{text[:57]}..."
