"""A job's answer.

Some clients show only the structured part and others only the text, so each has every fact.
"""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, Generic, TypeVar, cast

from mcp.types import CallToolResult, TextContent
from pydantic import BaseModel, Field, TypeAdapter, create_model

from tactician_store import OpenGoals, Printed, Verification
from tactician_store.serve.agents.brevity import compact, shortened
from tactician_store.serve.agents.filled import Filled
from tactician_store.serve.agents.jobs import Job, State
from tactician_store.serve.agents.writes import Unwritten, Written

T = TypeVar("T")

_ROOM = 6800  # characters of compact JSON, which stay under 8,000 however a client spaces them
_ROOM_FOR_LISTS = 1500  # of those, for the warnings, `written` and `unwritten`
_LEAST_FOR_RESULTS = 500
_LONGEST_WARNING = 600
_LONGEST_ERROR = 3000
_WHY_UNWRITTEN = {
    "running": "not written yet, since files change when the search is over",
    "stopped": "the call was stopped before this was written",
    "failed": "the call failed before this was written",
    "done": "left as it is",
}
_PLAIN = TypeAdapter[Any](Any)


class Report(BaseModel):
    """What every answer says of its call."""

    state: State = Field(description="Unless it is `done`, results may be missing.")
    notes: list[str] = Field(description="Read these: they qualify the results.")
    job: str | None = Field(None, description="For `resume`, if there is more to be had.")
    shortened: bool = Field(False, description="Whether any list or text was cut.")
    left_out: int = Field(0, description="How many results were cut from the end.")
    written: list[Written] = Field([], description="With `write`, the files that have changed.")
    unwritten: list[Unwritten] = Field([], description="With `write`, proofs that are in no file.")


class Listed(Report, Generic[T]):
    result: list[T]


class Resumed(Report, extra="allow"):
    """It has the keys of the answer of the tool that started the job."""


def _single(name: str, result: Any) -> type[Report]:
    """The answer of a tool with one result, whose keys are missing until the job is done.

    An empty list of goals would read as a finished proof.
    """
    optional = {x.name: (x.type, Field(default_factory=lambda: None)) for x in fields(result)}
    return create_model(name, __base__=Report, **cast(dict[str, Any], optional))


Goals, Said = _single("Goals", OpenGoals), _single("Said", Printed)
Sketch, Verified = _single("Sketch", Filled), _single("Verified", Verification)


def answer(
    job: Job, reminders: Sequence[str], *, full: bool, skip: int = 0, ahead: Sequence[Job] = ()
) -> CallToolResult:
    """The results so far, less the first `skip`. The notes end with the `reminders`."""
    lists = _lists(job)
    notes = [*_state_notes(job, ahead), *_write_notes(lists)]
    results = _PLAIN.dump_python(job.results, mode="json")
    whole = {"result": results[skip:]} if job.is_list else next(iter(results), {})
    shown, shown_lists = whole, lists
    if not full:
        shown_lists = _fitted(lists)
        longest_notes = [*notes, _shortened_note(job, 1000, 1000), *reminders]
        frame = {"state": job.state, "job": job.name, "shortened": True, "left_out": 1000}
        taken = len(compact([frame, longest_notes, shown_lists]))
        shown = shortened(whole, max(_ROOM - taken, _LEAST_FOR_RESULTS))
    report: dict[str, Any] = {"state": job.state, "notes": notes, **shown_lists}
    notes += report.pop("warnings")
    if (shown, shown_lists) != (whole, lists):
        count = len(shown.get("result", ()))
        left_out = len(whole.get("result", ())) - count
        report |= {"job": job.name, "shortened": True, "left_out": left_out}
        notes.append(_shortened_note(job, left_out, skip + count))
    elif job.state == "running":
        report["job"] = job.name
    notes += reminders
    refusals = [f"{x['file']}:{x['line']}: {x['message']}" for x in report.get("unwritten", ())]
    is_late = job.state == "stopped" and not job.is_called_off and not job.results
    if job.state == "failed" or is_late:
        return _result(report | shown, ["\n".join([*notes, *refusals])], is_error=True)
    texts = [compact(each) for each in shown.get("result", [shown] if shown else [])]
    texts = texts or ["[]"] * (job.state == "done")
    return _result(report | shown, [*texts, *refusals, *notes], is_error=False)


def refusal(message: str, reminders: Sequence[str]) -> CallToolResult:
    """The answer to a call that started no job. It fits every tool's schema."""
    notes = [_cut(message, _LONGEST_ERROR), *reminders]
    report = {"state": "failed", "notes": notes, "result": []}
    return _result(report, ["\n".join(notes)], is_error=True)


def _result(structured: dict[str, Any], texts: list[str], *, is_error: bool) -> CallToolResult:
    return CallToolResult(
        content=[TextContent(type="text", text=text) for text in texts],
        structured_content=structured,
        is_error=is_error,
    )


def _lists(job: Job) -> dict[str, list[Any]]:
    """The parts of a report that can be of any length. The latest warning is first."""
    lists: dict[str, list[Any]] = {"warnings": list(reversed(dict.fromkeys(job.warnings)))}
    if job.writes:
        unwritten = job.writes.unwritten(job.results, _WHY_UNWRITTEN[job.state])
        lists["written"] = _PLAIN.dump_python(job.writes.written, mode="json")
        lists["unwritten"] = _PLAIN.dump_python(unwritten, mode="json")
    return lists


def _fitted(lists: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """No list is emptied, so what was written and what was not still both show."""

    def cut(value: Any, most: int) -> Any:
        if isinstance(value, dict):
            return {key: cut(each, most) for key, each in value.items()}
        if isinstance(value, list):
            return [cut(each, most) for each in value[:most]]
        return _cut(value, _LONGEST_WARNING) if isinstance(value, str) else value

    fitted = lists
    for most in (32, 16, 8, 4, 2, 1):
        if len(compact(fitted)) > _ROOM_FOR_LISTS:
            fitted = cut(lists, most)
    return fitted


def _state_notes(job: Job, ahead: Sequence[Job]) -> list[str]:
    if job.error is not None:
        return [_cut(job.error, _LONGEST_ERROR)]
    if job.state == "running":
        doing = _cut(job.doing, 100)
        if ahead:
            doing = f"waiting until one of the jobs {', '.join(x.name for x in ahead)} ends"
        return [
            f"Still running after {job.seconds:.0f} s ({doing}). Do not repeat the call. To go on, "
            f'call `resume` with job "{job.name}" until `state` is not `running`.'
        ]
    if job.state == "stopped" and job.is_called_off:
        return ["The call was stopped on request, so results may be missing."]
    if job.state == "stopped":
        return [f"The call was stopped after {job.limit:g} s. Ask for less, or raise `limit`."]
    return []


def _write_notes(lists: dict[str, list[Any]]) -> list[str]:
    if "written" not in lists:
        return []
    written, missing = lists["written"], len(lists["unwritten"])
    wrote = " ".join(f"Wrote {', '.join(x['lemmas'])} in {x['file']}." for x in written)
    if len(wrote) > _LONGEST_WARNING:
        files = written[0]["file"] if len(written) == 1 else f"{len(written)} files"
        wrote = f"Wrote {sum(len(x['lemmas']) for x in written)} proofs in {files}."
    notes = [wrote or "No file has been changed."]
    if missing:
        notes.append(f"{missing} found {'proof is' if missing == 1 else 'proofs are'} not written.")
    return notes


def _shortened_note(job: Job, left_out: int, reached: int) -> str:
    rest = f" Results left out: {left_out}. For those alone, give `skip` {reached}."
    return (
        "The answer was shortened: lists are cut, … marks a gap in a text, and a step or a source "
        f'may lack hypotheses. For all of it, call `resume` with job "{job.name}" and `full`.'
        f"{rest if left_out else ''}"
    )


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[:most]} …"
