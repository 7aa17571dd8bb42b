"""Where the embedded database and everything derived are kept."""

import os
import stat
from pathlib import Path

import platformdirs

from tactician_store.errors import TacticianStoreError

HOME_VARIABLE = "TACTICIAN_STORE_HOME"


def data_folder(name: str) -> Path:
    """A folder for what cannot be made again."""
    return _made((chosen_home() or platformdirs.user_data_path("tactician-store")) / name)


def cache_folder(name: str) -> Path:
    """A folder that is safe to delete."""
    return _made(cache_root() / name)


def cache_root() -> Path:
    return chosen_home() or platformdirs.user_cache_path("tactician-store")


def sockets_path() -> Path:
    # Not under TMPDIR, which may be too long for a socket's address.
    return Path(f"/tmp/tactician-store-{os.geteuid()}")


def private_folder() -> Path:
    """The folder for sockets, which no other user can enter."""
    (folder := sockets_path()).mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if found.st_uid != os.geteuid() or found.st_mode & 0o077 or not stat.S_ISDIR(found.st_mode):
        raise TacticianStoreError(
            f"{folder} is not a private folder of yours. "
            f"Remove it, or set {HOME_VARIABLE} to a short, plain path."
        )
    return folder


def chosen_home() -> Path | None:
    """The one folder for both kinds, if the user has named one."""
    chosen = os.environ.get(HOME_VARIABLE)
    return Path(chosen).expanduser().resolve() if chosen else None


def _made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise TacticianStoreError(
            f"cannot create {folder}: {error.strerror}. "
            f"Set {HOME_VARIABLE} to a folder that you can write in."
        ) from error
    return folder
