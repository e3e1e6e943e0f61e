"""The built-in backends. Each is a plugin, loaded on first use through its entry point."""
