"""`csplab.variant`: a built-in algorithm, with a user's function for one of its parts."""
