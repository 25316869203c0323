"""The packed forms that several engines read, and the owner of every form."""
