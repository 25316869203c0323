"""The packed forms that several engines read, and the cache of every form."""
