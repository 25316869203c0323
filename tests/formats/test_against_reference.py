"""The readers that work on arrays give the same network as plain ones, or refuse it as they do.

A plain reader stops at the first mistake, and counts no further than a limit. One that works on
arrays may name a later mistake, and it quotes the whole count.
"""

import os
import random
import re

import pytest

from csplab.formats.bulk import tokenizer
from csplab.formats.options import ReadOptions
from csplab.formats.registry import read_instance
from csplab.model import limits
from csplab.model.network import ragged
from csplab.system.errors import InputError
from tests.formats import random_files
from tests.formats.reference import dimacs_cnf, dimacs_col, model_rb, wcsp

REFERENCES = {
    ".cnf": dimacs_cnf.read_cnf,
    ".wcnf": dimacs_cnf.read_wcnf,
    ".col": dimacs_col.read,
    ".csp": model_rb.read,
    ".wcsp": wcsp.read,
}
SEEDS = int(os.environ.get("CSPLAB_READER_SEEDS", "200"))
LOW_LIMITS = {
    "VARIABLES": (1, 8),
    "DOMAIN": (2, 4),
    "VALUES": (2, 20),
    "FUNCTIONS": (1, 6),
    "TABLE": (1, 20),
    "TABLES": (1, 50),
}
PIECE_SIZES = [
    (tokenizer, "_PIECE"),
    (ragged, "BATCH_ITEMS"),
]


def outcome(read, path, options, caplog):
    """Tables are equal only if they are also both dense or both sparse."""
    caplog.clear()
    try:
        network = read(path, options)
    except InputError as error:
        return str(error)
    return network.variables, network.functions, network.top, caplog.messages


def line_and_cause(message):
    """Of a limit, the cause leaves out by how much it is passed."""
    line, cause = re.fullmatch(r"[^:]*:(\d*):? (.*)", message).groups()
    return int(line or 0), re.sub(r"has [\d,]+(?= .* the limit is)", "has", cause)


@pytest.mark.parametrize("suffix", REFERENCES)
def test_a_reader_agrees_with_its_reference(suffix, tmp_path, caplog):
    refused = alike = 0
    # Clauses that are within these two limits are far within the others.
    reachable = ["VARIABLES", "FUNCTIONS"] if "cnf" in suffix else list(LOW_LIMITS)
    for seed in range(SEEDS):
        rng, path = random.Random(f"{suffix} {seed}"), tmp_path / f"{seed}{suffix}"
        content = random_files.MAKERS[suffix](rng)
        for _ in range(rng.choice([0, 0, 1, 1, 2, 4])):
            random_files.damage(rng, content)
        path.write_bytes(random_files.written(rng, content, suffix).encode())
        options = ReadOptions(colors=rng.choice([None, 2, 3, 3, 3, 3, 4, 70, 5000, 2**62]))

        with pytest.MonkeyPatch.context() as patch:
            # A damaged number must not make a large problem, which the references read slowly.
            patch.setattr(limits, "VARIABLES", limits.VARIABLES._replace(most=100))
            for name in rng.sample(reachable, rng.choice([0, 0, 0, 1, 1, 2])):
                lowered = getattr(limits, name)._replace(most=rng.randint(*LOW_LIMITS[name]))
                patch.setattr(limits, name, lowered)
            expected = outcome(REFERENCES[suffix], path, options, caplog)
            for module, name in rng.sample(PIECE_SIZES, rng.choice([0, 1, len(PIECE_SIZES)])):
                patch.setattr(
                    module, name, rng.choice([1, 5, 16, 50] if path.stat().st_size < 300 else [200])
                )
            given = options if suffix == ".col" else None
            found = outcome(read_instance, path, given, caplog)
        if isinstance(expected, str) and isinstance(found, str):
            (line, cause), (first_line, first_cause) = map(line_and_cause, (found, expected))
            is_limit = "the limit is" in cause
            assert line >= first_line or "the limit is" in first_cause, f"seed {seed}"
            refused += 1
            alike += cause == first_cause and (line == first_line or is_limit)
        else:
            assert found == expected, f"seed {seed}"
    assert 0.2 < refused / SEEDS < 0.85
    assert alike / refused > 0.9
