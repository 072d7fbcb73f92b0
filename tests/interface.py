"""What a program may rely on in the pickwindow that is imported. Run as a script, it prints that as JSON."""

import dataclasses
import inspect
import json
import typing

import click

import pickwindow
import pickwindow.client
from pickwindow.cli import COMMANDS, main


def signature_of(function):
    return {
        name: {
            "kind": parameter.kind.name,
            "place": None if parameter.kind is parameter.KEYWORD_ONLY else place,
            "required": parameter.default is parameter.empty,
            "default": None if parameter.default is parameter.empty else repr(parameter.default),
        }
        for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items())
    }


def python_names():
    """Each public function and method with its signature, and each other name with what it offers."""
    calls, others = {}, {}
    for module in (pickwindow, pickwindow.client):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(value):
                calls[path] = signature_of(value)
            elif inspect.isclass(value):
                fields = (
                    [field.name for field in dataclasses.fields(value)]
                    if dataclasses.is_dataclass(value)
                    else []
                )
                keys = list(typing.get_type_hints(value)) if typing.is_typeddict(value) else []
                others[path] = [*(base.__name__ for base in value.__mro__), *fields, *keys]
                for member, method in inspect.getmembers(value, inspect.isfunction):
                    if not member.startswith("_") or member in ("__init__", "__enter__", "__exit__"):
                        calls[f"{path}.{member}"] = signature_of(method)
            else:
                others[path] = [type(value).__name__]
    return calls, others


def parameters_of(command):
    described, places = {}, iter(range(len(command.params)))
    for parameter in command.params:
        is_flag = isinstance(parameter, click.Option)
        for name in [*parameter.opts, *parameter.secondary_opts] if is_flag else [f"argument {next(places)}"]:
            described[name] = {
                "variable": parameter.envvar,
                "required": parameter.required,
                "values": 0 if is_flag and parameter.is_flag else parameter.nargs,
                "repeats": parameter.multiple,
                "choices": list(getattr(parameter.type, "choices", ())),
            }
    return described


def commands():
    described = {}
    for name in COMMANDS:
        command = main.get_command(click.Context(main), name)
        described[name] = parameters_of(command)
        for inner_name, inner in getattr(command, "commands", {}).items():
            described[f"{name} {inner_name}"] = parameters_of(inner)
    return described


def interface():
    calls, others = python_names()
    return {"calls": calls, "others": others, "commands": commands()}


if __name__ == "__main__":
    print(json.dumps(interface()))
