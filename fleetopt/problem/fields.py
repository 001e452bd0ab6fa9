"""The building blocks of a file's schema, and pydantic's complaints turned into messages."""

from collections.abc import Callable, Collection
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    PrivateAttr,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from fleetopt.problem.document import Table, Text, locate
from fleetopt.problem.place import Mistakes, Place, suggestion


class Entry(BaseModel):
    """A mapping in the file, with its place. A key left blank counts as absent."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    _place: Place = PrivateAttr()

    @property
    def place(self) -> Place:
        return self._place

    @model_validator(mode="wrap")
    @classmethod
    def _placed(cls, table: Any, validate: Callable[[Any], Self]) -> Self:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        if not isinstance(table, Table):
            raise ValueError("expected a mapping with keys such as " + ", ".join(keys[:4]))
        known: dict[str, Any] = {}
        for key, value in table.items():
            if key not in keys and cls.model_config["extra"] == "forbid":
                known[key] = keys  # so that its error can list the choices
            elif value is not None:
                known[key] = value
        entry = validate(known)
        entry._place = table.place
        return entry


def _name(value: Any) -> Text:
    if not isinstance(value, Text) or not value:
        raise ValueError("expected a name")
    return value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _number(value: Any) -> Any:
    if isinstance(value, Table):
        return VariableEntry.model_validate(value)
    if not isinstance(value, Text):
        raise ValueError("expected a number, an expression or {start, min, max}")
    return value


def _constant(value: Any) -> Text:
    if not isinstance(value, Text):
        raise ValueError("expected a number")
    return value


def keyword(choices: Collection[str]) -> PlainValidator:
    """Validates one of `choices`, in any letter case."""

    def chosen(value: Any) -> str:
        for choice in choices:
            if choice.lower() == _name(value).lower():
                return choice
        raise ValueError(f"unknown choice '{value}'{suggestion(value, choices)}")

    return PlainValidator(chosen)


def either(text: Any, items: Any = None, mapping: Any = None) -> PlainValidator:
    """Picks the type by the value's form, so that a mistake is not blamed on the other forms."""

    def chosen(value: Any) -> Any:
        form = mapping if isinstance(value, Table) else items if isinstance(value, list) else None
        return TypeAdapter(form or text).validate_python(value)

    return PlainValidator(chosen)


Item = TypeVar("Item")
OneOrMore = Annotated[list[Item], BeforeValidator(_listed)]
Name = Annotated[Text, PlainValidator(_name)]
Constant = Annotated[Text, PlainValidator(_constant)]


class VariableEntry(Entry):
    start: Constant
    min: Constant | None = None
    max: Constant | None = None
    choices: Annotated[Any, either(Name, Annotated[list[Constant], Field(min_length=1)])] = None
    column: Name | None = None
    unit: Name | None = None

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.choices is None:
            for key in ("min", "max"):
                if getattr(self, key) is None:
                    raise ValueError(f"the key '{key}' is missing or blank")
            if self.column or self.unit:
                raise ValueError("`column` and `unit` belong to `choices`")
        return self


class GradeEntry(Entry):
    """A material that is one of several others."""

    start: Name
    choices: Annotated[list[Name], Field(min_length=1)]


class BuildableEntry(Entry):
    strand: Constant | None = None
    remove_below: Constant | None = None


def or_grade(material: type[Entry]) -> PlainValidator:
    def chosen(value: Any) -> Entry:
        graded = isinstance(value, Table) and ("choices" in value or "start" in value)
        return (GradeEntry if graded else material).model_validate(value)

    return PlainValidator(chosen)


Value = Annotated[Text | VariableEntry, PlainValidator(_number)]

Schema = TypeVar("Schema", bound=Entry)

_MESSAGES = {
    "int_parsing": "expected a whole number",
    "int_type": "expected a whole number",
    "float_parsing": "expected a plain number",
    "float_type": "expected a plain number",
    "bool_parsing": "expected true or false",
    "bool_type": "expected true or false",
    "string_type": "expected text",
    "list_type": "expected a list, such as [a, b]",
    "dict_type": "expected a mapping of names to entries",
    "too_short": "needs at least {min_length} entries",
    "too_long": "takes at most {max_length} entries",
    "value_error": "{error}",
}


def validated(schema: type[Schema], document: Table) -> Schema:
    try:
        return schema.model_validate(document)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
    found = []
    for error in errors:
        place, key = locate(document, error["loc"]), error["loc"][-1] if error["loc"] else ""
        if error["type"] == "missing":
            message = f"the key '{key}' is missing or blank"
        elif error["type"] == "extra_forbidden":
            message = f"unknown key '{key}'{suggestion(str(key), error['input'])}"
        elif error["type"] in _MESSAGES:
            message = _MESSAGES[error["type"]].format(**error.get("ctx", {}))
        else:
            message = error["msg"].replace("Input should", "must")
        found.append((place, message))
    mistakes = Mistakes()
    for place, message in sorted(found, key=lambda mistake: mistake[0].line):
        mistakes.add(place.error(message))
    mistakes.raise_any()
    raise AssertionError("pydantic failed without an error")
