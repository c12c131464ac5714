"""Monte Carlo simulation: runs that can be shared out and resumed, and their result files."""
