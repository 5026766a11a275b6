"""Changes of basis, which make a set full-dimensional and its box tight.

Digital convexity and every count are unchanged by a unimodular map. The paper takes its input as
given. `bases` is the stage for many sets in machine words, and `fitting` takes one of any width.
"""
