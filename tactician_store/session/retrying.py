"""Work on a kept Coq, which may have been killed since it was last used."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from tactician_store.coq.channel import CoqDiedError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def again_if_coq_died(work: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    @wraps(work)
    def twice(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        try:
            return work(*arguments, **options)
        except CoqDiedError:
            return work(*arguments, **options)

    return twice
