"""The model that MIP and CP-SAT solvers are given."""
