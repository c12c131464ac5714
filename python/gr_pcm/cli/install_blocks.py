"""`gr-pcm install-blocks`: make GRC find the blocks and the package."""

import argparse
from typing import Any


def add_to(commands: Any) -> None:
    """Declare the subcommand."""
    parser = commands.add_parser(
        "install-blocks",
        help="make GNU Radio Companion find the blocks",
        description="Copy the block definitions to GRC's folder for this user, and let GRC's own "
        "Python import this package. It does only what is needed. Run it again after an upgrade.",
    )
    parser.add_argument(
        "--remove", action="store_true", help="remove the files that this command wrote"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Write or remove the files, list them, and check that GRC then finds the blocks."""
    from ..installation.companion import find_companion
    from ..installation.registration import register, unregister

    if options.remove:
        removed = unregister()
        for path in removed:
            print(f"Removed {path}")
        if not removed:
            print("There is nothing to remove")
        return 0

    for path in register():
        print(f"Wrote {path}")
    companion = find_companion(as_from_a_menu=True)
    wrong = companion.wrong_block_files()
    if wrong:
        folder = companion.block_files().get(wrong[0].name, wrong[0]).parent
        raise ValueError(f"GRC prefers the blocks of another gr-pcm, in {folder}: remove those")
    print(f"GNU Radio Companion {companion.gnuradio_version} finds the blocks when it next starts")
    return 0
