"""What users hold: a code, its file, the presets, the demapper and the decoder."""
