"""Brings back what a stored run had: its instance, its plug-ins and its command's files."""

from dataclasses import replace

from csplab.algorithms.base import CommandLine
from csplab.model.problem import Problem
from csplab.plan.inputs import SCRIPT_SUFFIXES, own_files, possible_paths, working_in
from csplab.plan.runs import InstanceClass, Run
from csplab.runner import worker
from csplab.runner.payload import install
from csplab.runner.verification import verified_cost
from csplab.store.database import Store
from csplab.store.editions import Part
from csplab.store.file_finder import Hashes
from csplab.store.records import Record, from_json
from csplab.system.errors import InputError


def with_own_files(stored: Run, store: Store) -> Run:
    """The run, with the present paths of its files. An InputError names one that cannot be had."""
    drawn = stored.arm.instances
    if drawn.file:
        drawn = replace(drawn, file=str(store.files.instance(drawn)[0]))
    drawn, setting = _with_own_plugin(drawn, store), _with_own_plugin(stored.arm.setting, store)
    algorithm = worker.algorithm_of(setting)
    params, _, _ = worker.arguments_of(stored, algorithm)
    if isinstance(params, CommandLine):
        folder = store.files.working_folder(setting, _command_files(stored, params, store))
        setting = replace(setting, folder=str(folder))
    if algorithm.require:
        with working_in(setting.folder):
            algorithm.require(params)
    return stored._replace(arm=stored.arm._replace(instances=drawn, setting=setting))


def _with_own_plugin(part: Part, store: Store) -> Part:
    if not part.plugin_origin:
        return part
    plugin = store.files.plugin(part)
    install({plugin.origin: plugin}, {})  # So the very code that was confirmed runs.
    return replace(part, plugin_origin=plugin.origin)


def _command_files(run: Run, params: CommandLine, store: Store) -> Hashes:
    """The hashes of its own files. Format 2 has them in an attachment, and format 1 has none."""
    if noted := store.attachment(run.id, "command_files"):
        return dict(from_json(noted))
    if (key := run.arm.setting.key) not in store.editions.inputs:
        return {word: None for word in possible_paths(params) if word.endswith(SCRIPT_SUFFIXES)}
    return own_files(store.editions.used_by(key))


def rebuild(drawn: InstanceClass, record: Record, store: Store) -> Problem:
    """The instance of a run that has an assignment. An InputError says why it cannot be had."""
    problem = instance_of(drawn, record.instance, store)
    if not (drawn.file or has_its_cost(problem, record)):  # A drawn instance has no stored hash.
        raise InputError(f"{drawn.generator} draws another instance than it did.")
    return problem


def instance_of(drawn: InstanceClass, index: int, store: Store) -> Problem:
    if drawn.file:
        return store.files.instance(drawn)[1]
    drawn = _with_own_plugin(drawn, store)
    if (now := worker.generator_of(drawn).revision) != drawn.revision:
        raise InputError(f"{drawn.generator} was at revision {drawn.revision}, and is at {now}.")
    return worker.build_instance(drawn, index)


def has_its_cost(problem: Problem, record: Record) -> bool:
    assert record.assignment is not None
    try:
        return verified_cost(problem, record.assignment.tolist(), record.cost) == record.cost
    except ValueError:
        return False
