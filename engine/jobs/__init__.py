"""How a job is declared, and what it gives back."""
