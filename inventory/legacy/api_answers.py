"""The API's `Diagnostic` and `Trajectory`, for the programs of both release 1.0 and release 2.0.

In 2.0 each was a root model around the answer as a dict. In 1.0 each had a field for every key of
the answer, whose value was a model in its turn.
"""

from functools import cached_property
from inspect import Parameter, Signature
from operator import attrgetter
from typing import Annotated, Any

from pydantic import BaseModel, Field, RootModel

from inventory.api.plans import Located
from inventory.engine.result import Result

from .api_models import DiagnosticFields, TrajectoryFields

# Today's answer stays a dict. Only what has just the fields of release 1.0 becomes its model.
_IN_ORDER = Field(union_mode="left_to_right")


class Diagnostic(RootModel[Annotated[Result | DiagnosticFields, _IN_ORDER]]):
    @cached_property
    def _by_field(self) -> DiagnosticFields:
        return DiagnosticFields.model_validate(self.root)


class Trajectory(RootModel[Annotated[Located | TrajectoryFields, _IN_ORDER]]):
    @cached_property
    def _by_field(self) -> TrajectoryFields:
        return TrajectoryFields.model_validate(self.root)


def _add_fields(answer: type[RootModel[Any]], former: type[BaseModel]) -> None:
    """Makes each former field an attribute, and lists it among the constructor's parameters.

    A root model already takes its keys as keyword arguments, but pydantic does not declare them.
    """
    parameters = [Parameter("root", Parameter.POSITIONAL_OR_KEYWORD, default=...)]
    for name in former.model_fields:
        setattr(answer, name, property(attrgetter(f"_by_field.{name}")))
        parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=...))
    answer.__signature__ = Signature(parameters)


_add_fields(Diagnostic, DiagnosticFields)
_add_fields(Trajectory, TrajectoryFields)
