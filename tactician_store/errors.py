"""The errors that users are meant to read."""


class TacticianStoreError(Exception):
    """Something could not be done. The message names the cause and the fix."""


class CoqError(TacticianStoreError):
    """Coq refused a file, or died or hung on it."""

    def __init__(self, file: str, line: int | None, message: str) -> None:
        super().__init__(file, line, message)
        self.file, self.line, self.message = file, line, message

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.message}"
