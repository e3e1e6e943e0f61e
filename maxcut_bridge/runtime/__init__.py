"""Time, progress and files: what a long call needs from the process it runs in."""
