"""The experiments of the paper: 512 bits in 512 symbols of 8-PAM, beside its rivals."""
