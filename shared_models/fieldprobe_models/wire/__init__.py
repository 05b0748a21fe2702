"""A thin-wire method of moments. docs/solver.md describes it."""
