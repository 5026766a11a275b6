"""What can be asked about a set. Each question is defined once, for one set and for many.

A question has a staged function, for a `Group` of sets in machine words, and a general one, for a
set that the stages turn down. `hull_question` makes both from one function of the hull record.
`columns` lists the questions that make up the tables of batches and regions.

Invariant: a named method runs that algorithm.
"""
