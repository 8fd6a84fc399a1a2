"""Formulas, equations, rate expressions, and the components that equilibria conserve."""
