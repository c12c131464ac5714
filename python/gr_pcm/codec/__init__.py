"""What users hold: a code, its file, its demapper and its decoder."""
