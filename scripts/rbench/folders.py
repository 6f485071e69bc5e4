"""Where a command's output goes."""

import time
from pathlib import Path

from .errors import UsageError


def fresh_folder(parent: str, prefix: str) -> Path:
    return Path(parent, f"{prefix}-{time.strftime('%Y%m%d-%H%M%S')}")


def make_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"--out '{folder}': this is a file; expected a folder")
    folder.mkdir(parents=True, exist_ok=True)


def link(place: Path, target: Path) -> None:
    if not place.is_symlink() or place.readlink() != target:
        place.unlink(missing_ok=True)
        place.symlink_to(target)


def write_if_changed(path: Path, text: str) -> None:
    """For a file whose time make goes by."""
    if not path.exists() or path.read_text() != text:
        path.write_text(text)
