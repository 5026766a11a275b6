"""The text files of programs for polytopes: PALP, LattE, PolyLib, cdd, lrs and Normaliz.

cdd and Normaliz say what their matrices mean. The others write only a matrix's two sizes above it,
so `sized` has to choose a reading. Integer vertices become points, and all else `Inequalities`.
"""
