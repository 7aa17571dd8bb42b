"""The public API and a store's contents, as JSON that a later version must still give."""

import asyncio
import inspect
import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, fields, is_dataclass
from pathlib import Path
from unittest.mock import MagicMock

from mcp import Client, StdioServerParameters, stdio_client
from typer.main import get_command

import tactician_store
from tactician_store.cli.main import app
from tactician_store.serve.web.routes import application


def lost(then, now, place=""):
    """Where `now` breaks with `then`. It may have more keys, and require less."""
    if isinstance(then, dict) and isinstance(now, dict):
        gone = [f"{place}/{key} is gone" for key in then if key not in now]
        kept = [key for key in then if key in now]
        return gone + [each for key in kept for each in lost(then[key], now[key], f"{place}/{key}")]
    if place.endswith("/required") and isinstance(then, list):
        return [f"{place} now has {name}" for name in now if name not in then]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return lost(dict(enumerate(then)), dict(enumerate(now)), place)
    return [] if then == now else [f"{place} was {then!r} and is {now!r}"]


def contents(store):
    """All that the public API reads from a store."""
    snapshots = {}
    for snapshot in store.snapshots():
        project, at = snapshot.project, {"snapshot": snapshot.snapshot}
        files = {
            file.file: {"summary": file, "lemmas": store.lemmas(project, file.file, **at)}
            for file in store.files(project, **at)
        }
        for name, file in files.items():
            file["proofs"] = [store.proof(project, name, x.line, **at) for x in file["lemmas"]]
        snapshots[snapshot.snapshot] = {"summary": snapshot, "files": files}
    found = {"status": store.status(), "snapshots": snapshots, "runs": store.runs()}
    return json.loads(json.dumps(found, default=asdict))


def api():
    """All that a program can call."""
    program = Path(sys.executable).with_name("tactician-store")
    return {
        "python": python_api(),
        "command line": command_line(),
        "routes": routes(),
        "mcp": mcp_tools(program, dict(os.environ)),
    }


def python_api():
    return {name: _member(getattr(tactician_store, name)) for name in tactician_store.__all__}


def _member(value):
    if inspect.isfunction(value) or inspect.ismethod(value):
        return _signature(value)
    if not inspect.isclass(value):
        return {}
    own = [base for base in value.__mro__ if base.__module__.startswith("tactician_store")]
    names = {name for base in own for name in vars(base)}
    public = [n for n in sorted(names) if n[0] != "_" or n in ("__init__", "__enter__", "__exit__")]
    return {
        "bases": {b.__name__: {} for b in value.__mro__[1:] if issubclass(b, BaseException)},
        "fields": {field.name: {} for field in fields(value)} if is_dataclass(value) else {},
        "members": {name: _member(getattr(value, name)) for name in public},
    }


def _signature(function, *, by_name=False):
    parameters, required = {}, []
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        parameters[each.name] = _default(each.default)
        if each.kind != each.KEYWORD_ONLY and not by_name:
            parameters[each.name]["position"] = position
        if each.default is each.empty:
            required.append(each.name)
    return {"parameters": parameters, "required": required}


def _default(value):
    return {"default": value} if isinstance(value, str | int | float) else {}


def command_line(command=None):
    command = command or get_command(app)
    options = [each for each in command.params if each.param_type_name == "option"]
    arguments = [each for each in command.params if each not in options]
    return {
        "flags": {
            flag: {"takes a value": not each.is_flag} | _default(each.default)
            for each in options
            for flag in (*each.opts, *each.secondary_opts)
        },
        "arguments": {
            str(n): {"many": True} if a.nargs < 0 else {} for n, a in enumerate(arguments)
        },
        "required": [each.opts[0] for each in options if each.required]
        + [n for n, each in enumerate(arguments) if each.required],
        "commands": {
            name: command_line(each) for name, each in getattr(command, "commands", {}).items()
        },
    }


def routes():
    def arguments(endpoint):
        return _signature(inspect.getclosurevars(endpoint).nonlocals["checked"], by_name=True)

    return {
        f"{method} {route.path}": arguments(route.endpoint)
        for route in application(MagicMock()).routes
        for method in sorted(route.methods - {"HEAD"})
        if route.path.startswith("/api/") and not route.path.startswith("/api/client/")
    }


def mcp_tools(program, environment):
    async def listed():
        server = StdioServerParameters(command=str(program), args=["mcp"], env=environment)
        async with Client(stdio_client(server)) as client:
            return (await client.list_tools()).tools

    with ThreadPoolExecutor() as pool:  # a browser test may have a loop running in this thread
        tools = pool.submit(asyncio.run, listed()).result()
    return {
        tool.name: {
            "parameters": {
                name: _default(each.get("default"))
                for name, each in tool.input_schema["properties"].items()
            },
            "required": tool.input_schema.get("required", []),
            "answer": {
                name: {key: {} for key in each["properties"]}
                for name, each in tool.output_schema["$defs"].items()
            },
        }
        for tool in tools
    }
