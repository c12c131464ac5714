"""The paper's rivals: polar and turbo codes, bit-interleaved on a Gray constellation."""
