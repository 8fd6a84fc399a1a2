"""Formulas, equations, the tableau and the compiled equilibrium kernel."""
