"""The base of every validated group of settings, and the field types that they share."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)


class Parameters(BaseModel):
    """The base class of an algorithm's or a generator's parameters.

        class Walk(csplab.Parameters):
            noise: float = pydantic.Field(0.05, ge=0, le=1, description="The chance of a jump.")

    It is a pydantic model that is immutable, and refuses unknown names, infinities and NaN. Each
    field is a key that a config can set and sweep, and `csplab list NAME` shows its description.

    Attributes:
        added_later: Set it on the class. For each parameter that was added after runs were
            stored, the value that gives the behavior before it. Those runs keep their identity.
    """

    # A command uses few of the models, so each builds its validator when it is first needed.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    added_later: ClassVar[dict[str, object]] = {}

    def identity(self) -> dict[str, Any]:
        """The values that identify a run. Adding a parameter must not orphan stored runs."""
        return {
            name: value
            for name, value in self.model_dump(mode="json").items()
            if name not in self.added_later or value != self.added_later[name]
        }


P = TypeVar("P", bound=Parameters)


def require_model(parameters: object) -> None:
    if not (isinstance(parameters, type) and issubclass(parameters, Parameters)):
        raise TypeError("`parameters` should be a subclass of csplab.Parameters")
    if not parameters.__module__.startswith("csplab."):
        # A fault in a plug-in's model then shows while it loads, and is reported with its line.
        parameters.model_rebuild(raise_errors=False)


def name_with(label: str, values: Mapping[str, Any]) -> str:
    """As in `tabu tenure=20`."""
    return " ".join([label, *(f"{name}={spell(value)}" for name, value in values.items())]).strip()


def spell(value: Any) -> str:
    """A parameter's value as a config would have it."""
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    if isinstance(value, list | tuple):
        return f"[{','.join(map(spell, value))}]"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _refuse_booleans(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


Integer = Annotated[int, BeforeValidator(_refuse_booleans)]
Real = Annotated[float, BeforeValidator(_refuse_booleans)]
Count = Annotated[Integer, Field(ge=1, le=2**62)]
Auto = Literal["auto"]


def described_as(expected: str) -> WrapValidator:
    """One plain message for a field, where a union would give one for each alternative."""

    def validate(value: object, handler: ValidatorFunctionWrapHandler) -> object:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(f"should be {expected}") from None

    return WrapValidator(validate)


def listed(value: Any) -> Any:
    """Lets one item stand for a list of it."""
    return value if isinstance(value, list | tuple) else [value]


Texts = Annotated[list[str], BeforeValidator(listed)]


def parameter_rows(model: type[Parameters]) -> list[tuple[str, str, str]]:
    """The name, default and meaning of each, for `csplab list` and the manual."""
    return [
        (name, "required" if field.is_required() else spell(field.default), field.description or "")
        for name, field in model.model_fields.items()
    ]
