"""The Processing provider and its algorithms. They import the engine only when they run."""
