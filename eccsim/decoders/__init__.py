"""How the message is recovered: one algorithm a file, with its kernel."""
