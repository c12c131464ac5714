"""`python -m gr_pcm` is the `gr-pcm` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
