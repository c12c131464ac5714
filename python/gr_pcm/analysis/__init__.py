"""What a channel and a code allow: capacities, density evolution and predicted error rates."""
