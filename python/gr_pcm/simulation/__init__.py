"""Monte Carlo simulation: channels, runs that can be resumed, and their result files."""
