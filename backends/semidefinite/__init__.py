"""A low-rank semidefinite relaxation, its certified bound, and branch and bound on it."""
