from pathlib import Path

import click

from csplab.cli.problems import plugin_option
from csplab.system.errors import InputError, suggest


@click.command("list")
@click.argument("name", required=False)
@plugin_option
def list_(name: str | None, plugins: tuple[Path, ...]) -> None:
    """List the algorithms, generators, formats and bundled configs.

    With a NAME, show its parameters, or print that config.
    """
    from csplab.config.bundled import bundled_configs
    from csplab.formats.registry import FORMATS
    from csplab.model.network.kinds import KINDS
    from csplab.plan.plugins import Catalog
    from csplab.report.tables.reference import parameter_rows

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
