"""Polytopes that are given by inequalities, and the choice of methods for each question.

`system` finds a box for the solutions, or refuses them. Then the methods that work from the planes
race those that first find all the vertices, in `counting`, `listing` and `integer_hull`.
"""
