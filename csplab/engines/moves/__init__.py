"""The cost of each move from an assignment, kept up to date as that changes.

| State | Keeps | For |
|---|---|---|
| `rows` | What each value would cost, in vectors | Tabu search and annealing on tables |
| `ledger` | The same, and each constraint's own cost and weight | Weights, sums and `Evaluator` |
| `clauses` | How many literals of each clause are true | Flips on Boolean clauses |
| `solution` | Only each constraint's cost | Searches that change many variables at once |
"""
