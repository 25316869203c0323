"""The commands on instance files: to write them, to keep them, and to verify a solution."""

from pathlib import Path

import click

from csplab.cli import problems
from csplab.cli.shared import output_option
from csplab.system.errors import InputError


@click.command()
@click.argument("name")
@problems.parameter_option
@problems.seed_option
@problems.plugin_option
@output_option(
    metavar="FILE",
    help="Its suffix picks the format. Without one, it is a CELAR folder.",
    required=True,
)
def generate(
    name: str, parameters: tuple[str, ...], seed: int, plugins: tuple[Path, ...], output: Path
) -> None:
    """Write an instance from the generator NAME."""
    from csplab.formats.registry import writer_for
    from csplab.plan.plugins.catalog import Catalog
    from csplab.system.errors import look_up
    from csplab.system.machine import require_memory

    generator = look_up("generator", name, Catalog.with_plugins(plugins).generators)
    write = writer_for(output)
    params = problems.from_parameters(generator.parameters, parameters)
    require_memory(generator.footprint(params), "This instance")
    write(network := generator.draw(params, seed))
    click.echo(f"Wrote {output}: {network.describe()}.", err=True)


@click.command()
@click.argument("source", metavar="IN")
@click.argument("output", metavar="OUT", type=click.Path(path_type=Path))
@problems.reading_options
def convert(source: str, output: Path, colors: str | None, coefficients: str | None) -> None:
    """Write the instance IN in another format.

    OUT's suffix picks the format. Without one, it is a CELAR folder.
    """
    from csplab.formats.registry import writer_for
    from csplab.plan.instance_files import find_problem

    write = writer_for(output)
    if find_problem(source).resolve() == output.resolve():
        raise InputError(f"{output}: this is the input too. Pick another name.")
    write(network := problems.load_problem(source, colors, coefficients))
    click.echo(f"Wrote {output}: {network.describe()}.", err=True)


@click.group()
def data() -> None:
    """Keep instances where configs find them.

    The data directory is CSPLAB_DATA if that is set, and else the user's own.
    """


@data.command()
@click.argument("source", metavar="PATH_OR_URL")
def add(source: str) -> None:
    """Copy a folder, an archive or a file to the data directory."""
    from csplab.plan.data_directory import add_data
    from csplab.system.folders import data_folder

    added = add_data(source)
    click.echo("\n".join(path.as_posix() for path in added))
    click.echo(f"Configs and commands now find these names in {data_folder()}.", err=True)


@data.command("list")
def list_() -> None:
    """List the instances in the data directory."""
    from csplab.plan.data_directory import instances_in
    from csplab.system.folders import data_folder

    found = list(instances_in(data_folder()))
    for path in found:
        click.echo(path.as_posix())
    advice = "" if found else " `csplab data add PATH_OR_URL` adds some."
    click.echo(f"Instances in {data_folder()}: {len(found):,}.{advice}", err=True)


@click.command()
@click.argument("file")
@click.argument("solution")
@click.option(
    "--positions", is_flag=True, help="A line of values holds positions in the domains, from 0."
)
@problems.reading_options
def verify(
    file: str, solution: str, positions: bool, colors: str | None, coefficients: str | None
) -> None:
    """Print a solution's cost, and what it violates.

    SOLUTION holds the output of `solve`, a line of values, a solver's `v` lines or an XCSP3
    <instantiation>, and - is standard input. Exit 1 if it is forbidden, or does not have the cost
    or the objective that it states.
    """
    from csplab.cli.violations import show_verdict

    problem = problems.load_problem(file, colors, coefficients)
    show_verdict(problem, *problems.load_solution(solution, problem, file, positions))
