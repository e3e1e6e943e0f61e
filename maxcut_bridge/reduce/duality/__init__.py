"""Roof duality: the network of a block, and what a maximum flow in it fixes. docs/rules.md has the proof."""
