"""Runs the bundled configs, and checks both each reproduction and its broken variant."""

import argparse
import json
import shutil
import subprocess
import sys
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from reproduction.reduced import reduced_config

from csplab.config.bundled import bundled_configs
from csplab.config.reader import load_config
from csplab.report.published.check_table import check_table
from csplab.report.published.finding import Finding, Verdict
from csplab.report.published.verdicts import judge
from csplab.report.results import Results
from csplab.report.tables.render import as_text
from csplab.runner.executor_choice import ExecutorChoice
from csplab.runner.experiment import run_experiment
from csplab.store.database import FILE_NAME, read_store

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "results"

_TIMED = ("hao-pannier-table-2", "christie-table-1")
"""Their verdicts are on times, so their runs are made one at a time."""


class FailedError(Exception):
    pass


def csplab(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "csplab", *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)


def has_section(config: Path, name: str) -> bool:
    return f"\n{name}:" in config.read_text("utf-8")


def missing_data(config: Path) -> str | None:
    for folder in ("celar/", "frb/"):
        if folder in config.read_text("utf-8") and folder not in csplab("data", "list").stdout:
            return folder
    return None


def make_results(config: Path, jobs: int | None) -> None:
    jobs = 1 if config.stem in _TIMED else jobs
    command = "tune" if config.stem.endswith("-tuning") else "run"
    folder = RESULTS / config.stem
    if csplab(command, config, "-o", folder, *(["-j", jobs] if jobs else [])).returncode:
        raise FailedError("Some runs failed.")
    if has_section(config, "published") and (check := csplab("check", folder)).returncode:
        raise FailedError(check.stdout)


def findings_of(config: Path, overrides: Sequence[str], jobs: int | None) -> list[Finding]:
    """Into the store beside the config, so that a variant repeats only the runs that it changes."""
    run_experiment(load_config(config, overrides), config.parent, ExecutorChoice(jobs, None))
    with read_store(config.parent) as store:
        return list(judge(Results.load(store)))


def check_reduced(config: Path, jobs: int | None) -> str:
    """The sound form has to pass, and the broken one to fail. Returns a sentence on the latter."""
    variants = [source.broken for source in load_config(config).options.published if source.broken]
    if not variants:
        raise FailedError("It names no broken variant.")
    findings = findings_of(config, [], jobs)
    # With fewer runs, a verdict may well be inconclusive.
    if any(finding.is_regression or finding.verdict == Verdict.UNTESTED for finding in findings):
        raise FailedError(as_text(check_table(config.stem, findings)))
    sentences = []
    for broken in variants:
        findings = findings_of(config, broken.set, jobs)
        if not (regressions := sum(finding.is_regression for finding in findings)):
            table = as_text(check_table(config.stem, findings))
            raise FailedError(f"{table}\nThe check does not reject {broken.variant}.")
        sentences.append(
            f"The check rejects a variant that is broken on purpose: {broken.variant}. "
            f"Regressions in its reduced form: {regressions} of {len(findings)}."
        )
    return " ".join(sentences)


def reproduce(config: Path, reduced: bool, jobs: int | None) -> str:
    folder = RESULTS / config.stem
    if not reduced:
        make_results(config, jobs)
    if not has_section(config, "published"):
        return "Made."
    with TemporaryDirectory() as scratch:
        shutil.copytree(config.parent, scratch, dirs_exist_ok=True)  # For the files beside it.
        smaller = Path(scratch, config.name)
        smaller.write_text(json.dumps(reduced_config(config)), "utf-8")
        if not reduced:
            shutil.copy(folder / FILE_NAME, scratch)
        sentence = check_reduced(smaller, jobs)
    if not reduced:
        (folder / "report/broken.txt").write_text(f"{sentence}\n", "utf-8")
    return f"It passes. {sentence}"


def chosen_configs(patterns: list[str], reduced: bool) -> list[Path]:
    configs = bundled_configs()
    if unknown := [glob for glob in patterns if not any(fnmatch(name, glob) for name in configs)]:
        sys.exit(f"No bundled config matches {unknown[0]}. `csplab list` names them.")
    return [
        path
        for name, path in configs.items()
        if any(fnmatch(name, glob) for glob in patterns or ["*"])
        and not name.endswith("-full")  # A full protocol takes a cluster.
        and (has_section(path, "published") or not reduced)
    ]


def main() -> None:
    parser = argparse.ArgumentParser("scripts/reproduce", description=__doc__)
    parser.add_argument("names", nargs="*", help="names or globs of configs (default: all)")
    parser.add_argument("--reduced", action="store_true", help="only check, on fewer runs")
    parser.add_argument("-j", "--jobs", type=int, help="how many runs to make at once")
    options = parser.parse_args()

    failed = []
    for config in chosen_configs(options.names, options.reduced):
        if folder := missing_data(config):
            print(f"{config.stem}: Skipped, as the data directory has no {folder}.")
            continue
        start = perf_counter()
        try:
            outcome = reproduce(config, options.reduced, options.jobs)
        except FailedError as error:
            failed.append(config.stem)
            outcome = f"FAILED\n{error}"
        print(f"{config.stem} ({perf_counter() - start:.0f} s): {outcome}", flush=True)

    if not options.reduced:
        subprocess.run([sys.executable, ROOT / "scripts/list_checks.py"], check=True)
    if not (options.reduced or options.names):
        plot = RESULTS / "quickstart/report/convergence-moves.png"
        shutil.copyfile(plot, ROOT / "docs/quickstart.png")
        subprocess.run([sys.executable, ROOT / "scripts/tutorial_figure.py"], check=True)
    if failed:
        sys.exit(f"Failed: {' '.join(failed)}")


if __name__ == "__main__":
    main()
