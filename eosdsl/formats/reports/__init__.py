"""Windows that another tool computed: STK, GMAT, OrbitPy, or a plain table."""
