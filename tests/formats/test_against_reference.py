"""The readers that work on arrays give the same network as plain ones, or the same message."""

import os
import random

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
        return str(error), caplog.messages
    return (network.variables, network.functions, network.top), caplog.messages


@pytest.mark.parametrize("suffix", REFERENCES)
def test_a_reader_agrees_with_its_reference(suffix, tmp_path, caplog):
    refused = 0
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
            for name in rng.sample(list(LOW_LIMITS), rng.choice([0, 0, 0, 1, 1, 3])):
                lowered = getattr(limits, name)._replace(most=rng.randint(*LOW_LIMITS[name]))
                patch.setattr(limits, name, lowered)
            expected = outcome(REFERENCES[suffix], path, options, caplog)
            for module, name in rng.sample(PIECE_SIZES, rng.choice([0, 1, len(PIECE_SIZES)])):
                patch.setattr(
                    module, name, rng.choice([1, 5, 16, 50] if path.stat().st_size < 300 else [200])
                )
            given = options if suffix == ".col" else None
            assert outcome(read_instance, path, given, caplog) == expected, f"seed {seed}"
        if isinstance(expected[0], str):
            refused += 1
    assert 0.2 < refused / SEEDS < 0.85
