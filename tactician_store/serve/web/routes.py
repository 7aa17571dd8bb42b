"""The routes. `docs/use/page.md` describes them."""

import json
from collections.abc import Awaitable, Callable
from dataclasses import asdict
from importlib import resources
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

from pydantic import Field, ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from tactician_store import SearchSettings, Store, TacticianStoreError
from tactician_store.find.admitted import admitted_lemmas
from tactician_store.remote import wire
from tactician_store.remote.answering import Answerer
from tactician_store.remote.link import ForgottenError
from tactician_store.runtime.background import in_background
from tactician_store.serve.web import reading, searching

_MOST_OF_PAGES, _MOST_OF_CLIENTS = 1, 256  # MiB in a request
_FILES = {"index.html": "text/html", "page.css": "text/css"} | {
    f"{name}.js": "text/javascript"
    for name in ("page", "dom", "memory", "search", "suggest", "browse", "proof", "admitted")
}
_Number = Annotated[int, Field(ge=0, lt=2**31)]
_Endpoint = Callable[[Request], Awaitable[Response]]


def application(store: Store, *, keeps_proofs: bool = False) -> Starlette:
    """With `keeps_proofs`, the proofs that clients find are stored."""

    def suggest(
        goal: str,
        requires: tuple[str, ...] = (),
        k: _Number = 10,
        predictor: str = SearchSettings().predictor,
        projects: tuple[str, ...] = (),
        snapshots: tuple[_Number, ...] = (),
    ) -> Any:
        return store.suggest_for_goal(
            goal,
            requires=requires,
            k=k,
            predictor=predictor,
            projects=projects,
            snapshots=snapshots,
        )

    def find(
        text: str = "",
        about: tuple[str, ...] = (),
        uses: tuple[str, ...] = (),
        projects: tuple[str, ...] = (),
        k: _Number = 20,
        pattern: str = "",
        offset: _Number = 0,
    ) -> Any:
        return store.find(
            text, about=about, uses=uses, projects=projects, k=k, pattern=pattern, offset=offset
        )

    def show(name: str, project: str | None = None, offset: _Number = 0) -> Any:
        return store.show(name, projects=[] if project is None else [project], offset=offset)

    def search(text: str, requires: tuple[str, ...] = (), projects: tuple[str, ...] = ()) -> Any:
        return searching.search(store, text, requires, projects)

    def source(
        project: str,
        file: str,
        line: _Number,
        snapshot: _Number | None = None,
        name: str | None = None,
        offset: _Number = 0,
    ) -> Any:
        return reading.reading(store, reading.Address(project, file, line, snapshot, name), offset)

    def projects() -> Any:
        admitted = store._database.admitted
        return [vars(each) | {"admitted": len(admitted(each.snapshot))} for each in store.status()]

    def admitted(project: str, k: _Number = 100, offset: _Number = 0) -> Any:
        part = slice(offset, offset + k)
        return list(admitted_lemmas(store._database, store._finder, project, part))

    def snapshots(project: str | None = None) -> Any:
        return store.snapshots(project)

    def diff(old: _Number, new: _Number) -> Any:
        return store.diff(old, new)

    def files(project: str, snapshot: _Number | None = None) -> Any:
        return store.files(project, snapshot=snapshot)

    def lemmas(project: str, file: str, snapshot: _Number | None = None) -> Any:
        return store.lemmas(project, file, snapshot=snapshot)

    def proof(project: str, file: str, line: _Number, snapshot: _Number | None = None) -> Any:
        return store.proof(project, file, line, snapshot=snapshot)

    def runs() -> Any:
        return [
            {key: getattr(run, key) for key in ("name", "kind", "configuration", "planned")}
            | {
                "done": len(run.outcomes) + len(run.scores),
                "proved": sum(outcome.status == "proved" for outcome in run.outcomes),
            }
            for run in store.runs()
        ]

    def report(runs: tuple[str, ...] = ()) -> Any:
        with TemporaryDirectory(prefix="tactician-store-") as scratch:
            return {"html": store.report(Path(scratch, "report.html"), runs)[0].read_text("utf-8")}

    by_method: dict[str, list[Callable[..., Any]]] = {
        "GET": [projects, snapshots, diff, files, lemmas, proof, source, show, admitted, runs],
        "POST": [suggest, find, search, report],
    }
    routes = [
        Route(f"/api/{function.__name__}", _endpoint(function), methods=[method])
        for method, functions in by_method.items()
        for function in functions
    ]
    answerer = Answerer(store._database, store._finder, keeps_proofs=keeps_proofs)
    in_background(answerer.warm_up)
    routes.append(Route(f"/api/client/{wire.VERSION}", _for_clients(answerer), methods=["POST"]))
    routes += [Route(f"/{name.removeprefix('index.html')}", _file(name)) for name in _FILES]
    return Starlette(routes=routes, exception_handlers={HTTPException: _refuse})


def _endpoint(function: Callable[..., Any]) -> _Endpoint:
    """Its arguments are a GET's query, or the keys of a POST's JSON."""
    checked = validate_call(function)

    async def answer(request: Request) -> Response:
        arguments = await _body(request) if request.method == "POST" else {**request.query_params}
        try:
            return _json(await run_in_threadpool(lambda: checked(**arguments)))
        except ValidationError as error:
            first = error.errors()[0]
            raise HTTPException(
                400, f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
            ) from None
        except TacticianStoreError as error:
            raise HTTPException(400, str(error)) from None

    return answer


def _for_clients(answerer: Answerer) -> _Endpoint:
    async def answer(request: Request) -> Response:
        body = await _content(request, _MOST_OF_CLIENTS)
        try:
            content = await run_in_threadpool(answerer.answer, body)
        except TacticianStoreError as error:
            raise HTTPException(
                410 if isinstance(error, ForgottenError) else 400, str(error)
            ) from None
        return Response(content, media_type=wire.MEDIA_TYPE)

    return answer


async def _content(request: Request, megabytes: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > megabytes << 20:
            raise HTTPException(413, f"The request is over {megabytes} MiB. Send a smaller one.")
    return bytes(body)


async def _body(request: Request) -> dict[str, Any]:
    body = await _content(request, _MOST_OF_PAGES)
    try:
        sent = json.loads(body)
        json.dumps(sent, ensure_ascii=False).encode()  # refuses halves of characters
    except (ValueError, RecursionError):
        sent = None
    if not isinstance(sent, dict):
        raise HTTPException(400, "Send one JSON object, in UTF-8.")
    return sent


def _file(name: str) -> _Endpoint:
    content = resources.files(__package__).joinpath(name).read_bytes()

    async def answer(_: Request) -> Response:
        return Response(content, media_type=_FILES[name])

    return answer


def _refuse(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return _json({"error": error.detail}, error.status_code)


def _json(value: Any, status: int = 200) -> Response:
    return Response(json.dumps(value, default=asdict), status, media_type="application/json")
