"""What several algorithms share. Each engine has its own layout of a network."""
