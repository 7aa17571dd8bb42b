"""exec, wrappers, serve and mcp."""

import os
import signal
from typing import Annotated

from typer import Argument, Context, Option

import tactician_store
from tactician_store import TacticianStoreError
from tactician_store.environment import SERVER_VARIABLE, is_server
from tactician_store.serve import agents

from .options import Db, Json, chosen_url, open_store
from .output import show, show_json, tell

Preload = Annotated[
    bool, Option("--preload", help="Have an editor's Coq import our tactics in every file.")
]


def exec_(
    context: Context,
    command: Annotated[list[str], Argument(metavar="-- COMMAND...")],
    preload: Preload = False,
    db: Db = None,
) -> None:
    """Run coqc, make or an editor so that TacticianStore.Tactics can be imported."""
    from tactician_store.serve.editor.launching import preloading  # slow to import

    command = preloading(command) if preload else command
    environment = os.environ | tactician_store.coq_environment()
    if url := chosen_url(context, db):
        environment.pop(SERVER_VARIABLE, None)
        environment[SERVER_VARIABLE if is_server(url) else "TACTICIAN_STORE_URL"] = url
    for ignored in (signal.SIGPIPE, signal.SIGXFSZ):  # by Python, and so by what replaces it
        signal.signal(ignored, signal.SIG_DFL)
    try:
        os.execvpe(command[0], command, environment)
    except OSError as error:
        raise TacticianStoreError(
            f"cannot run {command[0]}: {error.strerror}. Check its name and the PATH."
        ) from None


def wrappers(folder: str, preload: Preload = False, json: Json = False) -> None:
    """Write scripts that run Coq's programs through exec, for an editor to use."""
    files = [str(path) for path in tactician_store.write_wrappers(folder, preload=preload)]
    if json:
        show_json({"files": files})
    else:
        show("\n".join(f"Wrote {file}" for file in files))


def serve(
    context: Context,
    port: Annotated[int, Option(min=0, max=65535, help="With 0, any that is free.")] = 8765,
    host: Annotated[
        str, Option(help="Any address but loopback needs TACTICIAN_STORE_TOKEN.")
    ] = "127.0.0.1",
    names: Annotated[
        list[str] | None, Option("--allow-host", help="A name by which browsers reach it.")
    ] = None,
    db: Db = None,
) -> None:
    """Serve a web page and a JSON API."""
    from tactician_store.serve.web.listening import serve as listen  # slow to import

    listen(open_store(context, db), host, port, names or [], lambda url: tell(f"Serving at {url}"))


def mcp(
    context: Context,
    allow_write: Annotated[
        bool, Option("--allow-write", help="Let agents have proofs written in their files.")
    ] = False,
    wait: Annotated[
        float | None,
        Option(min=0, help="Answer within this many seconds, unless a call has its own `wait`."),
    ] = None,
    guide: Annotated[
        bool, Option("--guide", help="Print the guide for agents, in place of serving.")
    ] = False,
    db: Db = None,
) -> None:
    """Serve goals, proofs and lemmas to a coding agent, over standard input and output."""
    if guide:
        print(agents.guide(), end="")
        return
    from tactician_store.serve.agents.server import serve as listen  # slow to import

    listen(chosen_url(context, db), may_write=allow_write, wait=wait)
