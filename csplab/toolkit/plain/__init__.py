"""For algorithms in plain Python: `Evaluator` and `Tracker`."""
