"""The steps of preprocessing. Without sums or an objective, a network takes only `narrowing`."""
