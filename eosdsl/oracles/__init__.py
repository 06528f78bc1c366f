"""Things that answer yes or no, and the journal of their answers."""
