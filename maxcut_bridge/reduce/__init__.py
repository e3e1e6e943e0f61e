"""The reduction engine: working graph, rules, scheduler, trail and lifting."""
