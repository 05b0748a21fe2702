"""The options that settle an ambiguous file, for any command that reads one.

    @app.command()
    @with_read_options
    def show(file: Path, options: ReadOptions, as_json: Json = False) -> None: ...

Each parameter of type `ReadOptions` becomes a set of options. One named like `cable_options` gets a
set of its own (`--cable-columns` and so on), which stays out of the help: a message names them when needed.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, get_args

import typer

from fieldprobe.errors import FieldprobeError
from fieldprobe.formats.options import Kind, ReadOptions

_CHOICES = {"kind": get_args(Kind), "loss_sign": ("positive", "negative"), "decimal": ("point", "comma")}
_OPTIONS: dict[str, tuple[Any, str | None, str]] = {
    "kind": (str | None, "KIND", f"What a table holds: {', '.join(_CHOICES['kind'])}."),
    "columns": (str | None, "X,Y", "The two columns to read, by name or number."),
    "cut": (list[str] | None, "CUT", "The part to read: vertical, a frequency, or COLUMN=VALUE."),
    "x_unit": (str | None, "UNIT", "Unit of angle, frequency or time, if the file has none."),
    "y_unit": (str | None, "UNIT", "Unit of the values, if the file has none."),
    "loss_sign": (str | None, "SIGN", "How the file writes a loss: positive or negative."),
    "decimal": (str | None, "MARK", "The file's decimal mark: point or comma."),
    "encoding": (str | None, "NAME", "The file's code page, such as cp1251."),
    "clockwise": (bool, None, "The file's angles run clockwise."),
}


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    signature = inspect.signature(command, eval_str=True)
    sets = [name for name, parameter in signature.parameters.items() if parameter.annotation is ReadOptions]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        for name in sets:
            values = {field: arguments.pop(f"{name}_{field}") for field in _OPTIONS}
            arguments[name] = _gather(_flag_prefix(name), values)
        command(**arguments)

    parameters = [parameter for name, parameter in signature.parameters.items() if name not in sets]
    parameters += [_parameter(name, field) for name in sets for field in _OPTIONS]
    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _flag_prefix(name: str) -> str:
    owner = name.removesuffix("_options")
    return "--" if owner in (name, "read") else f"--{owner.replace('_', '-')}-"


def _parameter(name: str, field: str) -> inspect.Parameter:
    value_type, metavar, text = _OPTIONS[field]
    prefix = _flag_prefix(name)
    option = typer.Option(prefix + field.replace("_", "-"), metavar=metavar, help=text, hidden=prefix != "--")
    return inspect.Parameter(
        f"{name}_{field}",
        inspect.Parameter.KEYWORD_ONLY,
        default=False if value_type is bool else None,
        annotation=Annotated[value_type, option],
    )


def _gather(prefix: str, values: dict[str, Any]) -> ReadOptions:
    for field, choices in _CHOICES.items():
        if values[field] not in (None, *choices):
            flag = prefix + field.replace("_", "-")
            raise FieldprobeError(f"{flag} takes one of {', '.join(choices)}, not {values[field]!r}")
    columns = values["columns"]
    values["columns"] = tuple(name.strip() for name in columns.split(",")) if columns else ()
    values["cut"] = tuple(values["cut"] or ())
    return ReadOptions(flag_prefix=prefix, **values)
