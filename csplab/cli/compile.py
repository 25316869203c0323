import click


@click.command("compile")
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many kernels to compile at once.  [default: one for each core]",
)
def compile_(jobs: int | None) -> None:
    """Compile the built-in algorithms and generators ahead of use."""
    from csplab.jit.compiling.cache import folder
    from csplab.runner.common_kernels import compile_common_kernels
    from csplab.runner.environment import usable_cores

    if count := compile_common_kernels(jobs or usable_cores()):
        click.echo(f"Compiled {count} kernel{'' if count == 1 else 's'} into {folder()}.")
    else:
        click.echo(f"Nothing to compile: the kernels are in {folder()}.")
