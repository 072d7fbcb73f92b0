"""Windows, plans and the rules between them: plain data, no I/O."""
