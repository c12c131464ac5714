"""Which vector instructions numba compiles for."""

import functools

from llvmlite import binding
from numba.core.registry import cpu_target

_PROBE = """
define void @probe(<32 x i16>* %address) {
  %value = load <32 x i16>, <32 x i16>* %address
  %twice = add <32 x i16> %value, %value
  store <32 x i16> %twice, <32 x i16>* %address
  ret void
}
"""


@functools.cache
def instruction_set() -> str:
    """One of "avx512", "avx2", "neon" and "portable".

    NUMBA_CPU_NAME may name a CPU without listing its features, so this asks LLVM itself which
    registers it would add 16-bit numbers in.
    """
    triple, cpu, features = cpu_target.target_context.codegen().magic_tuple()
    if triple.startswith(("aarch64-", "arm64-")):
        return "neon"
    machine = binding.Target.from_triple(triple).create_target_machine(cpu, features)
    assembly = machine.emit_assembly(binding.parse_assembly(_PROBE))
    additions = "".join(line for line in assembly.splitlines() if "vpaddw" in line)
    return "avx512" if "zmm" in additions else "avx2" if "ymm" in additions else "portable"
