"""What every layer needs: argument checks, compiling, fixed patterns and whole writes."""
