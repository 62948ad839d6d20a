"""Where health data and keys live, and the modes that keep other users out."""

from pathlib import Path

from platformdirs import user_data_path

PRIVATE_FOLDER, PRIVATE_FILE, PRIVATE_UMASK = 0o700, 0o600, 0o077


def data_folder() -> Path:
    """The user's own folder, made if need be."""
    folder = user_data_path("cuffware", appauthor=False)
    folder.mkdir(PRIVATE_FOLDER, parents=True, exist_ok=True)
    make_private(folder, PRIVATE_FOLDER)
    return folder


def make_private(path: Path, mode: int = PRIVATE_FILE) -> None:
    if path.stat().st_mode & PRIVATE_UMASK:  # asked first, so that a read-only disk can be read
        path.chmod(mode)
