from pathlib import Path

import click

from csplab.cli import problems


@click.command()
@click.argument("name")
@problems.plugin_option
@problems.parameter_option
def conform(name: str, plugins: tuple[Path, ...], parameters: tuple[str, ...]) -> None:
    """Put the algorithm NAME through the conformance checks. Exit 1 if one fails."""
    from csplab.plan.plugins import find_algorithm
    from csplab.runner.conformance import verdicts

    algorithm = find_algorithm(name, plugins)
    params, failed = problems.from_parameters(algorithm.parameters, parameters), False
    for expected, fault in verdicts(algorithm, params):
        click.echo(f"FAILED  {expected}: {fault}" if fault else f"ok      {expected}")
        failed = failed or bool(fault)
    if failed:
        raise SystemExit(1)
