"""Runs the bundled configs, and checks each against its paper, its snapshot and a fault."""

import argparse
import json
import shutil
import subprocess
import sys
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from time import perf_counter

from reproduction import snapshot
from reproduction.reduced import reduced_config

from csplab.config.bundled import bundled_configs
from csplab.config.published import Claim
from csplab.config.reader import load_config
from csplab.report.published.finding import Finding, Verdict
from csplab.report.published.sentences import check_table
from csplab.report.published.verdicts import judge
from csplab.report.results import Results
from csplab.report.tables.render import as_text
from csplab.runner.executor_choice import ExecutorChoice
from csplab.runner.experiment import run_experiment
from csplab.store.database import FILE_NAME, read_store
from csplab.system.errors import InputError

ROOT = Path(__file__).resolve().parents[2]
RESULTS = ROOT / "results"

_TIMED = ("hao-pannier-table-2", "christie-table-1")
"""Their verdicts are on times, so their runs are made one at a time."""


class FailedError(Exception):
    pass


def csplab(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "csplab", *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)


def make_results(config: Path, has_published: bool, jobs: int | None) -> None:
    jobs = 1 if config.stem in _TIMED else jobs
    command = "tune" if config.stem.endswith("-tuning") else "run"
    folder = RESULTS / config.stem
    shutil.rmtree(folder / "report", ignore_errors=True)
    if csplab(command, config, "-o", folder, *(["-j", jobs] if jobs else [])).returncode:
        raise FailedError("Some runs failed.")
    if has_published and (check := csplab("check", folder)).returncode:
        raise FailedError(check.stdout)


def outcome_of(
    config: Path, overrides: Sequence[str], jobs: int | None
) -> tuple[list[Finding], snapshot.Rows]:
    """Into the store beside the config, so that a variant repeats only the runs that it changes."""
    run_experiment(load_config(config, overrides), config.parent, ExecutorChoice(jobs, None))
    with read_store(config.parent) as store:
        findings = list(judge(results := Results.load(store)))
        return findings, snapshot.rows_of(results, findings)


def is_new_difference(finding: Finding) -> bool:
    """A known range is that of all the runs, so here only its side of the paper's value counts."""
    entry, known = finding.entry, finding.entry.known
    if snapshot.is_timed(finding) and not isinstance(entry, Claim):
        return False  # A ratio of times varies too much between machines, and on a busy one.
    if not (finding.is_regression and known and known.range and finding.ours is not None):
        return finding.is_regression
    paper = finding.published or (1 if isinstance(entry, Claim) and entry.ratio else 0)
    is_reversed = (finding.ours - paper) * (fmean(known.range) - paper) < 0
    return finding.verdict == Verdict.DIFFERS and is_reversed


def check_reduced(config: Path, jobs: int | None) -> tuple[snapshot.Rows, str]:
    """The sound form has to pass, and a broken one to show. Returns a sentence on the latter."""
    variants = [source.broken for source in load_config(config).options.published if source.broken]
    if not variants:
        raise FailedError("It names no broken variant.")
    findings, sound = outcome_of(config, [], jobs)
    # With fewer runs, a verdict may well be inconclusive.
    if any(is_new_difference(f) or f.verdict == Verdict.UNTESTED for f in findings):
        raise FailedError(as_text(check_table(config.stem, findings)))
    sentences = []
    for broken in variants:
        findings, rows = outcome_of(config, broken.set, jobs)
        if not (changed := len(snapshot.changes(sound, rows))):
            raise FailedError(f"The snapshot does not notice {broken.variant}.")
        sentences.append(
            f"A fault on purpose, {broken.variant}, changes {changed} of the snapshot's "
            f"{len(sound)} lines. New differences in the statistical check: "
            f"{sum(map(is_new_difference, findings))}."
        )
    return sound, " ".join(sentences)


def reproduce(config: Path, reduced: bool, jobs: int | None) -> str:
    folder, experiment = RESULTS / config.stem, load_config(config)
    rows, sentence = snapshot.plan_of(experiment), ""
    if not reduced:
        make_results(config, bool(experiment.options.published), jobs)
    if experiment.options.published:
        with TemporaryDirectory() as scratch:
            shutil.copytree(config.parent, scratch, dirs_exist_ok=True)  # For the files beside it.
            smaller = Path(scratch, config.name)
            smaller.write_text(json.dumps(reduced_config(config)), "utf-8")
            if not reduced:
                shutil.copy(folder / FILE_NAME, scratch)
            values, sentence = check_reduced(smaller, jobs)
        rows += values
    if not reduced:
        snapshot.write(rows, folder / "report")
        if sentence:
            (folder / "report/broken.txt").write_text(f"{sentence}\n", "utf-8")
    elif changed := snapshot.changes(snapshot.read(folder / "report"), rows):
        advice = f"If that is meant, make its results again: scripts/reproduce {config.stem}"
        raise FailedError("\n".join(["It no longer gives its snapshot:", *changed, advice]))
    return f"It passes. {sentence}".strip()


def chosen_configs(patterns: list[str]) -> list[Path]:
    configs = bundled_configs()
    if unknown := [glob for glob in patterns if not any(fnmatch(name, glob) for name in configs)]:
        sys.exit(f"No bundled config matches {unknown[0]}. `csplab list` names them.")
    return [
        path
        for name, path in configs.items()
        if any(fnmatch(name, glob) for glob in patterns or ["*"])
    ]


def main() -> None:
    parser = argparse.ArgumentParser("scripts/reproduce", description=__doc__)
    parser.add_argument("names", nargs="*", help="names or globs of configs (default: all)")
    parser.add_argument("--reduced", action="store_true", help="only check, on fewer runs")
    parser.add_argument("-j", "--jobs", type=int, help="how many runs to make at once")
    options = parser.parse_args()

    failed = []
    for config in chosen_configs(options.names):
        if options.reduced and config.stem == "quickstart":  # No results are kept of it.
            continue
        start = perf_counter()
        try:
            outcome = reproduce(config, options.reduced, options.jobs)
        except (FailedError, InputError) as error:  # Such as for a missing instance.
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
