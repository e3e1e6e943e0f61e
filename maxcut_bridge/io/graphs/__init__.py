"""The formats of graph files: a module for each, and what they share."""
