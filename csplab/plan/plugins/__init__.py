"""Users' algorithms and generators, from a file or from an installed package."""
