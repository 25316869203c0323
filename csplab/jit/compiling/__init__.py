"""How kernels become machine code, and how that is cached."""
