"""Other libraries' objects, and paths, as a graph or a quadratic model."""
