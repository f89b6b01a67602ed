"""The routing problem, its evaluator, and the methods that solve it."""
