import click

from csplab.cli import problems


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
    from csplab.cli.violations import violated_functions, violated_inequalities
    from csplab.model.network.objective import in_digits, number_in
    from csplab.model.numeric.evaluate import violated_at
    from csplab.model.numeric.problem import NumericProblem
    from csplab.model.problem import cost_of, objective_of, whole_assignment

    problem = problems.load_problem(file, colors, coefficients)
    path, found = problems.load_solution(solution, problem, file, positions)
    assignment, stated, stated_objective = found

    if isinstance(problem, NumericProblem):
        click.echo("\n".join(violated_inequalities(problem, assignment)))
        cost: int | None = len(violated_at(problem, assignment))
        # A witness may do better than its certified cost.
        is_right = stated is None or (stated.denominator == 1 and stated >= (cost or 0))
    else:
        assignment = whole_assignment(problem, assignment)
        click.echo("\n".join(violated_functions(problem, assignment)))
        cost = cost_of(problem, assignment)
        is_right = stated in (None, cost)
    click.echo(f"cost: {'forbidden' if cost is None else cost}")
    wrong = [] if is_right or stated is None else [f"cost {in_digits(stated)}"]
    if (objective := objective_of(problem)) and cost is not None:
        value = objective.exact(cost)
        click.echo(f"objective: {in_digits(value)}")
        right = value, number_in(objective.of(cost))  # A program may have kept it as a float.
        if stated_objective is not None and stated_objective not in right:
            wrong.append(f"objective {in_digits(stated_objective)}")
    for figure in wrong:
        click.echo(f"{path}: states the {figure}, which is wrong.", err=True)
    if cost is None or wrong:
        raise SystemExit(1)
