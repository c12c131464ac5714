"""Which vector instructions numba compiles for."""

import functools

from llvmlite import binding
from numba.core.registry import cpu_target

# A function in LLVM IR that adds two vectors of 16-bit numbers.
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
    """The instruction set that kernels are compiled for: "avx512", "avx2", "neon" or "portable".

    NUMBA_CPU_NAME may name a CPU without listing its features, so this asks LLVM itself which
    registers it would add 16-bit numbers in.
    """
    triple, cpu, features = cpu_target.target_context.codegen().magic_tuple()
    if triple.startswith(("aarch64-", "arm64-")):
        return "neon"
    machine = binding.Target.from_triple(triple).create_target_machine(cpu, features)
    assembly = machine.emit_assembly(binding.parse_assembly(_PROBE))
    additions = "".join(line for line in assembly.splitlines() if "vpaddw" in line)
    if "zmm" in additions:
        return "avx512"
    if "ymm" in additions:
        return "avx2"
    return "portable"
