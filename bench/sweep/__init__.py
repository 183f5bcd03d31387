"""Plan the grid, prepare shared work once, and launch it through Hydra."""
