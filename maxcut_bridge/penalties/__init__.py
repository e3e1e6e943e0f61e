"""The squared constraints inside a graph's weights: finding them, and carrying them through a reduction."""
