"""Makes docs/tutorial.png, with the tutorial's own config and commands."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main(folder: Path) -> None:
    page, _ = (ROOT / "docs/tutorial.md").read_text("utf-8").split("\nThe figure is ")
    for name, text in re.findall(r"Save this as `(.+?)`.*?```\w+\n(.*?)```", page, re.S):
        (folder / name).write_text(text, encoding="utf-8")
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.S))
    for command in script.replace("\\\n", "").splitlines():
        subprocess.run(
            [sys.executable, "-m", *shlex.split(command)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            stdout=subprocess.DEVNULL,
            check=True,
        )
    shutil.copyfile(folder / "paper/scatter.png", ROOT / "docs/tutorial.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
