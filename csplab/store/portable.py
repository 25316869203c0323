"""A copy of a store for other people: only its present plan, and no path of this machine."""

import json
import sqlite3
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

from csplab.model.outcome import LOG
from csplab.store.database import PLACE, Store
from csplab.store.file_finder import Place
from csplab.store.migrations import upgrade

_CONFIG = "../config.yaml"
_OUTSIDE_THE_PLAN = """
    DELETE FROM runs WHERE NOT EXISTS (
        SELECT 1 FROM arms WHERE (arms.class, arms.setting) = (runs.class, runs.setting)
        AND instance < instances AND repetition < arms.runs
    );
    DELETE FROM attachments WHERE run_id NOT IN (SELECT run_id FROM runs);
    DELETE FROM variables WHERE id NOT IN (SELECT variables FROM runs WHERE variables NOT NULL);
    DELETE FROM definitions
        WHERE key NOT IN (SELECT class FROM arms UNION SELECT setting FROM arms);
"""


def write_portable(
    store: Store,
    target: Path,
    config: dict[str, Any],
    paths: Mapping[str, str],
    cleaned: Callable[..., Any],
) -> None:
    """`paths` are by definition, and lead from the config. `cleaned` drops local folders."""

    def placed(key: str, part: dict[str, Any]) -> dict[str, Any]:
        if path := paths.get(key):
            part[PLACE] = asdict(Place(_CONFIG, path, None, part.get(PLACE, {}).get("hashes", {})))
            names = (name for name in ("file", "plugin_origin", "folder") if part.get(name))
            part |= {name: f"./{'' if name == 'folder' else path}" for name in names}
        return part

    def saved(key: str, value: Any) -> Any:
        if key == "options":
            return value | {"plugins": config.get("plugins", []), "cluster": None, "tune": None}
        return config if key == "config" else value

    changes: dict[str, Callable[[str, Any], Any]] = {"inputs": lambda _, value: value}
    changes |= {"experiment": saved, "definitions": placed}
    with closing(sqlite3.connect(target)) as sql:
        store.copy_to(sql)
        upgrade(sql)
        sql.executescript(_OUTSIDE_THE_PLAN)
        for table, change in changes.items():
            for key, text in sql.execute(f"SELECT key, json FROM {table}").fetchall():
                new = json.dumps(change(key, cleaned(json.loads(text))))
                sql.execute(f"UPDATE {table} SET json = ? WHERE key = ?", (new, key))
        sql.execute("REPLACE INTO experiment VALUES ('path', ?)", [json.dumps(_CONFIG)])
        sql.create_function("cleaned", 1, lambda text: cleaned(text, even_if_gone=True))
        sql.execute("UPDATE runs SET error = cleaned(error) WHERE error NOT NULL")
        sql.create_function("decoded", 1, lambda log: log.decode(errors="replace"))
        sql.execute(
            "UPDATE attachments SET content = CAST(cleaned(decoded(content)) AS BLOB) "
            "WHERE name IN (?, 'command_files')",
            [LOG],
        )
        sql.commit()
        sql.execute("VACUUM")  # What was deleted would else stay in the file.
