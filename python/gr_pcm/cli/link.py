"""`gr-pcm link`: send a file across a simulated noisy link."""

import argparse
from typing import TYPE_CHECKING, Any

from .._support.plurals import counted
from .._support.streams import input_size, polled_input
from .flag_values import parse_path
from .options import add_code_flag, add_list_size_flag, stored_code
from .preflight import check_outputs, require_gnuradio
from .streams import output_name

if TYPE_CHECKING:
    from ..flowgraphs.file_blocks import Damage
    from ..flowgraphs.link import LinkReport


def add_to(commands: Any) -> None:
    """Declare the subcommand and its flags."""
    parser = commands.add_parser(
        "link",
        help="send a file across a simulated noisy link",
        description="Send a file through encoder, mapper, Gaussian channel, demapper and decoder "
        "in a GNU Radio flowgraph, and compare what arrives with what was sent.",
        epilog="Exit status: 0 the file arrived intact, 1 it is damaged, 2 bad usage or input.",
    )
    parser.add_argument("file", type=parse_path, metavar="FILE", help="the file to send")
    parser.add_argument(
        "-o",
        "--output",
        type=parse_path,
        required=True,
        metavar="OUT",
        help="where to put what arrives",
    )
    parser.add_argument(
        "--ebn0",
        type=float,
        default=5.0,
        metavar="DB",
        help="the channel's Eb/N0 in dB (default: 5)",
    )
    add_code_flag(parser)
    add_list_size_flag(parser)
    parser.add_argument(
        "--seed", type=int, default=0, metavar="S", help="the seed of the noise (default: 0)"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Run the link and report on it. The exit status is 1 if the file is damaged."""
    require_gnuradio("link")
    from tqdm import tqdm

    from .._support.whole_file import whole_file
    from ..flowgraphs.link import run_link

    code = stored_code(options.code)
    check_outputs([options.output], [options.file, options.code])

    with polled_input(options.file) as source, whole_file(options.output) as sink:
        size = input_size(options.file)
        with tqdm(total=size, unit="B", unit_scale=True, leave=False, disable=None) as bar:
            report = run_link(
                source,
                sink,
                code,
                ebn0_db=options.ebn0,
                list_size=options.list_size,
                seed=options.seed,
                on_progress=lambda received: bar.update(received - bar.n),
            )

    frame = f"{counted(code.k, 'bit')} in {code.n:,} symbols of {len(code.points)} points"
    print(f"code               {frame}, {code.crc or 'no CRC'}, list size {options.list_size}")
    print(f"Eb/N0              {options.ebn0:g} dB")
    _print_counts(report)
    if report.damage.bytes:
        _print_damage(report.damage, output_name(options.output))
        return 1
    amount = "The 1 byte" if report.bytes == 1 else f"All {report.bytes:,} bytes"
    print(f"{amount} arrived intact in {output_name(options.output)}")
    return 0


def _print_counts(report: "LinkReport") -> None:
    error_rate = report.symbol_errors / max(report.symbols, 1)
    megabits = 8e-6 * report.bytes
    print(f"raw symbol errors  {error_rate:.1%} ({report.symbol_errors:,} of {report.symbols:,})")
    print(f"frames             {report.frames:,}")
    print(f"failed frames      {report.failed_frames:,}")
    if report.damage.frames != report.failed_frames:
        print(f"wrong frames       {report.damage.frames:,}, by comparison with what was sent")
    print(f"speed              {megabits / report.seconds:.3g} Mb/s")


def _print_damage(damage: "Damage", output: str) -> None:
    verb = "is" if damage.bytes == 1 else "are"
    amount = counted(damage.bytes, "byte")
    print(f"{amount} of {output} {verb} damaged. Counting from 0, the damage lies in")
    for first, last in damage.ranges:
        print(f"  bytes {first} to {last}")
    if damage.unlisted_bytes:
        print(f"  and {damage.unlisted_bytes:,} more further on, which `cmp -l` lists")
