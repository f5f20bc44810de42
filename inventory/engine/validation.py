"""Checks what users send, and reports every problem at once, in French, with its place."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextvars import ContextVar
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice
from typing import Annotated, Any, NamedTuple, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, ErrorDetails, core_schema

from . import _bounds, french

MOST_PROBLEMS = 1000  # more than a settings object has fields


class Problem(NamedTuple):
    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.field} : {self.message}" if self.field else self.message


class InvalidInput(Exception):
    """Bad input. Each of its `problems` has a `field` and a `message`."""

    # Where a territory's name is in doubt: the `code` and `name` of those that it may mean.
    candidates: Sequence[dict[str, str]] = ()

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[Any, ...]:
        """Lets it come back from another process. By default, its message would be taken for its problems."""
        return Exception.__new__, (type(self), *self.args), vars(self)

    @classmethod
    def at(cls, field: str, message: str) -> Self:
        return cls([Problem(field, message)])

    def under(self, prefix: str) -> list[Problem]:
        return [Problem(f"{prefix}.{p.field}".strip("."), p.message) for p in self.problems]


def quote(value: object) -> str:
    """A user's value inside a message: short, and safe to encode."""
    text = "".join(c if c.isprintable() or c.isspace() else "?" for c in str(value)[:81])
    return f"« {text[:80]}{'…' if len(text) > 80 else ''} »"


@lru_cache(maxsize=256)
def _closest(word: str, choices: tuple[str, ...]) -> list[str]:
    return get_close_matches(word, choices, n=1, cutoff=0.8)


class OneOf:
    """Annotates a string that must be one of `choices`."""

    def __init__(self, choices: Collection[str]) -> None:
        self.choices = choices

    def check(self, value: object) -> str:
        if isinstance(value, str) and value in self.choices:
            return value
        close = _closest(str(value)[:80], tuple(self.choices))
        hint = f"Vouliez-vous dire {quote(close[0])} ? " if close and close[0] != str(value) else ""
        expected = ", ".join(f'"{choice}"' for choice in self.choices)
        raise ValueError(f"Valeur inconnue : {quote(value)}. {hint}Valeurs possibles : {expected}.")

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.check, core_schema.str_schema())

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> dict[str, Any]:
        return {"type": "string", "enum": list(self.choices)}


# PostgreSQL refuses NUL, and office files refuse the other control characters.
_UNSTORABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _storable(text: str) -> str:
    if found := _UNSTORABLE.search(text):
        before = " ".join(text[: found.start()].split())[-20:]
        place = f"après {quote(before)}" if before else "au tout début"
        raise ValueError(
            f"Ce texte contient un caractère de contrôle, invisible, {place} : retirez-le."
        )
    return text.strip()


def _filled(text: str) -> str:
    if not text:
        raise ValueError(_MESSAGES["missing"])
    return " ".join(text.split())


Text = Annotated[str, Field(max_length=2000), AfterValidator(_storable)]
Name = Annotated[str, Field(max_length=200), AfterValidator(_storable), AfterValidator(_filled)]


def described(title: str, unit: str = "", **options: Any) -> Any:
    """Declares an input once, for validation, forms, reports and the API's schema."""
    return Field(title=title, json_schema_extra={"x-unit": unit} if unit else None, **options)


def unit_of(field: FieldInfo) -> str:
    extra = field.json_schema_extra
    return str(extra["x-unit"]) if isinstance(extra, dict) else ""


def parts_of(declared: Any) -> list[Any]:
    """A field's types and rules, through Optional and Annotated."""
    inner = (
        (declared.annotation, *declared.metadata)
        if isinstance(declared, FieldInfo)
        else get_args(declared)
    )
    return [declared, *(part for item in inner for part in parts_of(item))]


def labels_of(field: FieldInfo) -> Mapping[str, str]:
    """A field's choices with their labels; empty unless it is one of several."""
    choices = next((part.choices for part in parts_of(field) if isinstance(part, OneOf)), ())
    return choices if isinstance(choices, Mapping) else {choice: choice for choice in choices}


_MESSAGES = {
    "missing": "Ce champ est obligatoire.",
    "extra_forbidden": "Clé inconnue.",
    "float_type": "Un nombre est attendu.",
    "int_type": "Un nombre entier est attendu.",
    "finite_number": "Un nombre fini est attendu.",
    "bool_type": "true ou false est attendu.",
    "string_type": "Un texte est attendu.",
    "string_unicode": "Ce texte contient un caractère illisible.",
    "dict_type": "Un objet est attendu.",
    "model_type": "Un objet est attendu.",
    "list_type": "Une liste est attendue.",
    "greater_than_equal": "La valeur doit être au moins {ge}.",
    "greater_than": "La valeur doit être supérieure à {gt}.",
    "less_than_equal": "La valeur doit être au plus {le}.",
    "string_too_long": "Ce texte dépasse {max_length} caractères.",
    "string_pattern_mismatch": "Ce texte doit avoir la forme {pattern}.",
    "too_long": "Il faut au plus {max_length} éléments.",
    "too_short": "Il faut au moins {min_length} élément.",
    "value_error": "{error}",
}


def _problems(error: ErrorDetails) -> list[Problem]:
    place = ".".join(quote(part)[2:-2] for part in error["loc"] if part != "[key]")
    context: Mapping[str, Any] = error.get("ctx", {})
    if isinstance(context.get("error"), Nested):
        return InvalidInput(context["error"].problems).under(place)
    words = {k: french.short(v, 3) if isinstance(v, float) else v for k, v in context.items()}
    return [Problem(place, _MESSAGES.get(error["type"], "Valeur incorrecte.").format(**words))]


class Nested(ValueError):
    """Lets a validator place its problems on the fields or rows beneath it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)


# While an input is checked: how many of its errors are known so far.
_errors_found: ContextVar[list[int] | None] = ContextVar("errors_found", default=None)


class Model(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="wrap")
    @classmethod
    def _stops_in_time(cls, data: Any, check: ModelWrapValidatorHandler[Self]) -> Self:
        """An error takes a hundred times the room of its cause, so checking stops once enough are known."""
        if (found := _errors_found.get()) is None or type(data) is not dict:
            return check(data)
        if (known_before := found[0]) >= MOST_PROBLEMS:
            raise Nested([Problem("", "Non vérifié : il y a trop d’erreurs.")])
        if overloaded := _bounds.overloaded_field(cls, data):
            most = french.number(_bounds.MOST_VALUES)
            raise Nested(
                [Problem(overloaded, f"Il y a ici trop de valeurs : au plus {most} par objet.")]
            )
        try:
            return check(_bounds.with_few_unknown_keys(cls, data, MOST_PROBLEMS))
        except ValidationError as error:
            found[0] = max(found[0], known_before + error.error_count())
            raise

    @classmethod
    def parse(cls, data: object) -> Self:
        token = _errors_found.set(_errors_found.get() or [0])  # a lever shares its plan's count
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            errors = error.errors(include_url=False, include_input=False)
            problems = (problem for each in errors for problem in _problems(each))
            raise InvalidInput(islice(problems, MOST_PROBLEMS)) from None
        finally:
            _errors_found.reset(token)

    def as_json(self) -> dict[str, Any]:
        """What was entered, and nothing else."""
        return self.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)
