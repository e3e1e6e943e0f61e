"""A module per family of rules. docs/rules.md gives each rule with its offset and proof."""
