"""Where csplab keeps files of its own."""

import os
import re
from pathlib import Path

import platformdirs

RESULTS = Path("results")  # Where an experiment goes, unless the user says.


def cache_folder() -> Path:
    """Everything in it can be deleted at any time."""
    return Path(os.environ.get("CSPLAB_CACHE") or platformdirs.user_cache_dir("csplab")).absolute()


def data_folder() -> Path:
    """Where `data add` puts instances, and where configs look for them."""
    return Path(os.environ.get("CSPLAB_DATA") or platformdirs.user_data_dir("csplab")).absolute()


def folder_name(name: str) -> str:
    """One folder's name, whatever the experiment is called."""
    return re.sub(r'[\x00-\x1f/\\:*?"<>|]|^\.', "_", name)[:80]
