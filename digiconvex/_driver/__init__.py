"""The one driver: from sets and a `Question` to the answers.

    sets ─ read ─▶ runs ─ basis ─▶ `Group` ─ hull ─▶ `HullRecord` ─ question.staged ─▶ answers
                      └─ a set that any stage turns down ─▶ `Polytope` ─ question.general ─▶ answer

`answering` sends one set or many that way, and one set is a batch of one. A `PointSet` keeps what
has been made of one set, and a `Group` what has been made of several, so no stage runs twice.

Invariants: only the methods of those two classes write to them. Work is counted and never timed,
so one set always takes one way.
"""
