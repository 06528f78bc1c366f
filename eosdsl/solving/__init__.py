"""OptSol: the best schedule under given rules."""
