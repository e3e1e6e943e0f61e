"""Reading QUBO and Ising files: a module per format."""
