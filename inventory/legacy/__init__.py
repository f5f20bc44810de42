"""What exists only for programs written against an earlier release. The product imports none of it.

`hook` makes each former name lead to its replacement, as listed in `release_1` and `release_2`.
The other modules hold what has no replacement. They load only when an old program asks for them.
"""
