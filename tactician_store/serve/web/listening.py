"""Opening the port."""

import ipaddress
import os
import socket
from collections.abc import Callable, Sequence

import uvicorn

from tactician_store import Store, TacticianStoreError
from tactician_store.environment import TOKEN_VARIABLE
from tactician_store.serve.web.guard import Guard
from tactician_store.serve.web.routes import application

_SHORTEST_TOKEN = 16


def serve(
    store: Store, host: str, port: int, names: Sequence[str], on_ready: Callable[[str], None]
) -> None:
    """Until an interrupt."""
    token = os.environ.get(TOKEN_VARIABLE, "").strip() or None
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        needs_token = token or not ipaddress.ip_address(address[0]).is_loopback
        if needs_token and (len(token or "") < _SHORTEST_TOKEN or not (token or "").isascii()):
            raise TacticianStoreError(
                f"serving at {host} needs a token of {_SHORTEST_TOKEN} or more ASCII characters in "
                f"{TOKEN_VARIABLE}. `openssl rand -hex 16` makes one."
            )
        listener = socket.create_server(address, family=family)
        # Connections inherit this. Without it, each answer waits 40 ms for an acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    except (OSError, UnicodeError) as error:
        raise TacticianStoreError(
            f"cannot listen at {host}:{port}: {error}. Choose another --host or --port."
        ) from None
    allowed = {name.lower().strip("[]") for name in ("localhost", "127.0.0.1", "::1", host, *names)}
    app = Guard(application(store, keeps_proofs=bool(token)), allowed, token)
    config = uvicorn.Config(
        app, log_level="warning", lifespan="off", ws="none", timeout_keep_alive=60
    )
    with listener:
        on_ready(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])
