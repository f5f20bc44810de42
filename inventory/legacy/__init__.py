"""What exists only for programs written against an earlier release.

`hook` makes each former name lead to its replacement, as listed in `release_1` and `release_2`.
`views` has the former addresses. The product imports only these two. The other modules hold what has
no replacement, and load only when an old program asks for them.
"""
