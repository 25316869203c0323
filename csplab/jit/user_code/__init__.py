"""Compiles users' functions, and says in their own terms what is wrong with them."""
