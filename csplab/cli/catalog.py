"""The commands that list, test and compile the algorithms."""

from pathlib import Path

import click

from csplab.cli import problems
from csplab.cli.shared import jobs_option
from csplab.system.errors import InputError, suggest


@click.command("list")
@click.argument("name", required=False)
@problems.plugin_option
def list_(name: str | None, plugins: tuple[Path, ...]) -> None:
    """List the algorithms, generators, formats and bundled configs.

    With a NAME, show its parameters, or print that config.
    """
    from csplab.config.bundled import bundled_configs
    from csplab.formats.registry import FORMATS
    from csplab.model.network.kinds import KINDS
    from csplab.model.parameters import parameter_rows
    from csplab.plan.plugins.catalog import Catalog

    catalog = Catalog.with_plugins(plugins)
    algorithms, generators = catalog.algorithms, catalog.generators
    configs = {key: path.read_text(encoding="utf-8") for key, path in bundled_configs().items()}
    page = click.HelpFormatter(max_width=100)
    if name is None:
        formats = {
            key: f"{kind.summary} Writable." if kind.write else kind.summary
            for key, kind in FORMATS.items()
        }
        for heading, summaries in (
            ("Algorithms", {key: entry.summary for key, entry in algorithms.items()}),
            ("Generators", {key: entry.summary for key, entry in generators.items()}),
            ("Formats", formats),
            ("Configs", {key: text.splitlines()[0].lstrip("# ") for key, text in configs.items()}),
        ):
            with page.section(heading):
                page.write_dl(list(summaries.items()))
    elif entry := algorithms.get(name) or generators.get(name):
        page.write_text(f"{name}: {entry.summary}")
        if name in algorithms and (kinds := algorithms[name].takes):
            page.write_text(f"It takes only {', and only '.join(KINDS[k].meaning for k in kinds)}.")
        if rows := parameter_rows(entry.parameters):
            with page.section("Parameters"):
                page.write_dl([(f"{key}: {default}", meaning) for key, default, meaning in rows])
    elif name in configs:
        page.write(configs[name])
    else:
        raise InputError(
            f"unknown name '{name}'. {suggest(name, [*algorithms, *generators, *configs])}"
        )
    click.echo(page.getvalue(), nl=False)


@click.command()
@click.argument("name")
@problems.plugin_option
@problems.parameter_option
def conform(name: str, plugins: tuple[Path, ...], parameters: tuple[str, ...]) -> None:
    """Put the algorithm NAME through the conformance checks. Exit 1 if one fails."""
    from csplab.plan.plugins.catalog import find_algorithm
    from csplab.runner.conformance import verdicts

    algorithm = find_algorithm(name, plugins)
    params, failed = problems.from_parameters(algorithm.parameters, parameters), False
    for expected, fault in verdicts(algorithm, params):
        click.echo(f"FAILED  {expected}: {fault}" if fault else f"ok      {expected}")
        failed = failed or bool(fault)
    if failed:
        raise SystemExit(1)


@click.command("compile")
@jobs_option(help="How many kernels to compile at once.  [default: one for each core]")
def compile_(jobs: int | None) -> None:
    """Compile the built-in algorithms and generators ahead of use."""
    from csplab.jit.compiling.cache import folder
    from csplab.runner.common_kernels import compile_common_kernels
    from csplab.system.machine import usable_cores

    if count := compile_common_kernels(jobs or usable_cores()):
        click.echo(f"Compiled {count} kernel{'' if count == 1 else 's'} into {folder()}.")
    else:
        click.echo(f"Nothing to compile: the kernels are in {folder()}.")
