"""Operations that kernels need and Numba lacks. All LLVM that does arithmetic is written here.

Each is a Python function, which defines it and runs when a kernel is interpreted, beside the
instructions that stand for it in compiled code.
"""
