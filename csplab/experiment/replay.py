"""Makes a stored run again."""

from dataclasses import replace

from csplab.experiment.plan import Run
from csplab.experiment.records import Record
from csplab.experiment.verified import solve_and_verify
from csplab.experiment.worker import Job
from csplab.model.errors import InputError
from csplab.model.numeric import NumericProblem
from csplab.model.outcome import Outcome, StopReason
from csplab.model.paving import Paving


def run_again(run: Run, record: Record) -> Outcome:
    """A run that had a time limit goes on to the effort that it had reached."""
    job, setting = Job.of(run), run.arm.setting
    if "seconds" in setting.budget and job.algorithm.limits_effort and not record.failed:
        limits = {unit: limit for unit, limit in setting.budget.items() if unit != "seconds"}
        effort = int(record.counters[setting.effort])
        # One that ended by itself gets room to do so again, and no room to run forever.
        limits.setdefault(setting.effort, 2 * effort + 1000)
        if record.stop_reason == StopReason.BUDGET:
            limits[setting.effort] = max(1, effort)
        job = job._replace(
            run=run._replace(arm=run.arm._replace(setting=replace(setting, budget=limits)))
        )
    return solve_and_verify(job.algorithm, job.problem(), *job.arguments())


def paving_of(run: Run, record: Record) -> tuple[NumericProblem, Paving]:
    """The store has no room for the boxes, but the run always gives the same ones."""
    if not run.arm.instances.is_numeric or record.failed:
        raise InputError(f"{run} has no paving. Only a finished run on a numeric problem has one.")
    outcome, problem = run_again(run, record), Job.of(run).problem().original
    if outcome.paving is None or outcome.counters != record.counters:
        raise InputError(f"{run} no longer gives the stored result. Use `csplab solve --paving`.")
    assert isinstance(problem, NumericProblem)
    return problem, outcome.paving
