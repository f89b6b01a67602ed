"""The search methods: each is a function from a problem, a budget and a seed to a plan."""
