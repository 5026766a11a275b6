"""The instructions that we write ourselves must suit each processor that Numba runs on."""

import pytest

from ..probes import output, start

# Each intrinsic is lowered as if for the target, and LLVM then makes that target's machine code.
# It aborts the process on an instruction that the target lacks.
CODE = """
        from llvmlite import binding
        from numba.core.codegen import JITCPUCodegen
        from digiconvex._runtime.intrinsics import integers, residues, simd
        from digiconvex._planes import cofactors
        from digiconvex._runtime.turns import _fetch_add

        def all_intrinsics(short, middle, wide, unsigned, cells, floats):
            bits, total = np.uint64(5), _fetch_add(wide, 1)
            total += simd.pack(short, 0, bits, short, 0) + simd.pack(wide, 0, bits, wide, 0)
            total += simd.pack(middle, 0, bits, middle, 0)
            total += integers.popcount(simd.cell_bits(cells, 0) ^ simd.change_bits(short, 0))
            total += integers.lowest_bit(total) + integers.leading_zeros(total)
            product = integers.cross(wide[0], wide[1], wide[2], wide[3]) + integers.widen(total)
            total += integers.floor_quotient(product, total) + integers.halve(product)[0]
            total += integers.popcount(integers.multiply_add(total, total, total, total)[1])
            a, b = (unsigned[0], unsigned[1]), (unsigned[2], unsigned[3])
            height = integers.height_over(unsigned, a, b, a[0], a[1])
            total += height > integers.height_over(unsigned, b, a, a[0], a[1])
            cofactors.write_normal(floats, middle, floats[0])
            x = simd.dot(floats, 0, floats, total)
            return residues.plus_product(x, residues.times(x, x, x, x), x)

        triple, features = TARGET
        JITCPUCodegen.magic_tuple = lambda self: (triple, "generic", features)
        types = "int16[::1], int32[::1], int64[::1], uint64[::1], boolean[::1], float64[:, ::1]"
        lowered = numba.njit(f"({types})")(all_intrinsics)
        module = binding.parse_assembly(lowered.inspect_llvm(lowered.signatures[0]))
        binding.initialize_all_targets()
        binding.initialize_all_asmprinters()
        machine = binding.Target.from_triple(triple).create_target_machine()
        module.triple, module.data_layout = triple, str(machine.target_data)
        print("fmadd" in machine.emit_assembly(module), "llvm.x86" in str(module))
"""


@pytest.mark.compiled
@pytest.mark.parametrize("triple", ["aarch64-unknown-linux-gnu", "arm64-apple-darwin23.0.0"])
@pytest.mark.parametrize("features", ["+neon", "+avx2", "+avx2,+avx512f"])
def test_the_intrinsics_on_arm(triple, features):
    code = CODE.replace("TARGET", repr((triple, features)))
    # Without optimisation, the host's own instructions cannot creep in.
    assert output(start(code, NUMBA_OPT="0")) == "True False"
