"""Says why runs that a store holds have to be made again."""

from collections.abc import Iterator

from csplab.plan.runs import Arm
from csplab.store.database import Store
from csplab.system.errors import printable


def reasons_to_repeat(store: Store, arms: list[Arm]) -> list[str]:
    """Call it while the store still has its earlier plan."""
    earlier = {_as_written(arm): arm for arm in store.planned_arms()}
    reasons: dict[str, None] = {}
    for arm in arms:
        old = earlier.get(_as_written(arm))
        if not old or (old.instances.key, old.setting.key) == (arm.instances.key, arm.setting.key):
            continue
        if store.count_stored(old) and store.count_stored(arm) < arm.size:
            for cause in _causes(old, arm, store):
                reasons[f"The runs of {arm.label} are made again: {printable(cause)}."] = None
    return list(reasons)


def _as_written(arm: Arm) -> tuple[str, ...]:
    limits = {unit: limit for unit, limit in arm.setting.budget.items() if unit != "include_setup"}
    return arm.label, arm.instances.name, str(arm.setting.parameters), str(limits)


def _causes(old: Arm, new: Arm, store: Store) -> Iterator[str]:
    for then, now in ((old.instances, new.instances), (old.setting, new.setting)):
        name = new.instances.family if now is new.instances else new.setting.algorithm
        if then.revision != now.revision:
            yield f"{name} was at revision {then.revision}, and is at {now.revision}"
        elif then.plugin != now.plugin:
            yield f"the code of {name} has changed"
        elif then.key != now.key:
            yield from (f"{own} has changed" for own in store.editions.changes.get(now.key, []))
    if old.instances.digest != new.instances.digest:
        yield f"{new.instances.name} has changed"
    if old.setting.stores_setup != new.setting.stores_setup:
        yield f"its clock now {'includes' if new.setting.stores_setup else 'leaves out'} the setup"
