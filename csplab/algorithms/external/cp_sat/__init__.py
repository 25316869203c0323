"""Google's CP-SAT, from OR-Tools."""
