"""Small constraints whose solutions are compared with Gecode's."""

VARIABLES = """
array[0..3] of var -1..3: x;
array[1..2] of var bool: p;
"""

# The file of MiniZinc's library to include, and a constraint.
GLOBALS = [
    ("all_different", "all_different(x)"),
    ("all_different", "all_different(x) xor p[1]"),
    ("alldifferent_except_0", "alldifferent_except_0(x)"),
    ("table", "table([x[0], 2, x[1], x[0]], [|0,2,1,0 | 1,1,1,1 | 3,2,-1,3 | 2,2,2,0|])"),
    ("table", "table(p, [|true, false | false, false|])"),
    ("regular", "regular(x, 3, 2, [|2,1 | 0,3 | 1,3|], 1, {1, 3})"),
    ("regular", "regular(x, 2, -1..0, array2d(1..2, -1..0, [2,1, 0,1]), 1, {2})"),
    ("regular_nfa", "regular_nfa(x, 3, 2, [|{1,2},{1} | {},{3} | {3},{}|], 1, {3})"),
    ("cumulative", "cumulative(x[0..2], array1d(0..2, [2, 1, 3]), array1d(0..2, [1, 2, 1]), x[3])"),
    ("cumulative", "cumulative([x[0], x[1]], [abs(x[2]), 2], [1, abs(x[3])], 2)"),
    ("disjunctive", "disjunctive([x[0], x[1]], [abs(x[2]), abs(x[3])])"),
    ("disjunctive_strict", "disjunctive_strict([x[0], x[1]], [abs(x[2]), 2])"),
    ("diffn", "diffn([x[0], x[1]], [x[2], 0], [2, abs(x[3])], [1, 2])"),
    ("diffn_nonstrict", "diffn_nonstrict([x[0], x[1]], [x[2], 0], [2, abs(x[3])], [1, 2])"),
    ("circuit", "circuit(x)"),
    ("circuit", "circuit([x[0], x[1], x[2]])"),
    ("inverse", "inverse(array1d(-1..0, [x[0], x[1]]), array1d(2..3, [x[2], x[3]]))"),
    ("inverse", "inverse(x, x)"),
    ("lex_less", "lex_less([x[0], x[1]], [x[2], x[3]]) /\\ lex_less(p, [true, false])"),
    ("lex_less", "lex_less([x[0], x[1], 0], [x[2], x[3]])"),
    ("lex_lesseq", "lex_lesseq([x[0], x[1]], [x[2], x[3]]) /\\ lex_lesseq(p, [true, false])"),
    ("value_precede", "value_precede(2, 0, x)"),
    ("value_precede_chain", "value_precede_chain([3, -1, 1], x)"),
    ("seq_precede_chain", "seq_precede_chain([x[i] | i in 0..3])"),
    ("nvalue", "nvalue(x[3], [x[0], x[1], x[2]])"),
    ("among", "among(x[3], [x[0], x[1], x[2]], {-1, 2})"),
    ("among", "among(x[3], [x[0], x[1], x[2]], 1..2) <-> p[1]"),
    ("globals", "at_most(2, x, 1) /\\ at_least(1, x, 0) /\\ exactly(1, x, 3)"),
    ("global_cardinality", "global_cardinality([x[0], x[1], 1], [1, 3], [x[2], x[3]])"),
    ("globals", "global_cardinality_closed([x[0], x[1]], [1, 3], [x[2], x[3]])"),
    ("globals", "global_cardinality_low_up(x, [0, 2], [1, 0], [2, 1])"),
    ("globals", "global_cardinality_low_up_closed(x, [0, 2, 3], [1, 0, 0], [2, 1, 4])"),
    *(
        (f"count_{relation}", f"count_{relation}([x[0], x[1], 1], x[2], x[3]){reified}")
        for relation in ("eq", "neq", "lt", "leq", "gt", "geq")
        for reified in ("", " <-> p[1]")
    ),
    ("", "max([x[0], x[1], x[2]]) = x[3] + min([x[0], x[1], x[2]])"),
    ("", "pow(x[0], 3) = x[1] + x[2] /\\ int_pow_fixed(x[1], 2, x[3])"),
    ("", "p[1] <-> x[0] > 0 \\/ x[1] > 0 \\/ not p[2]"),
    ("", "array2d(0..1, -1..1, [x[2], 1, 2, 3, x[3], 0])[x[0], x[1]] = x[2]"),
    ("", "array2d(0..1, 2..3, [p[1], true, false, p[2]])[x[0], x[1]]"),
    ("", "let { var set of 0..2: s } in card(s) = x[0] /\\ x[1] in s /\\ s subset {0, 2}"),
    (
        "",
        "let { array[0..1, 1..2] of var set of 0..1: s } in "
        "s[0, 1] = {0} /\\ s[1, 2] = {} /\\ x[2] in s[x[0], x[1]]",
    ),
]

FLATZINC_VARIABLES = "".join(
    [f"var -3..4: {name} :: output_var;\n" for name in "abc"]
    + [f"var bool: {name} :: output_var;\n" for name in "pqr"]
)

REIFIABLE = [
    *(f"int_{relation}(a, b)" for relation in ("eq", "ne", "le", "lt")),
    *(f"int_lin_{relation}([2, -3, 1], [a, b, 2], 1)" for relation in ("eq", "ne", "le")),
    *(f"bool_{relation}(p, q)" for relation in ("eq", "le", "lt")),
    "bool_clause([p, false], [q])",
    "set_in(a, {-2, 0, 1})",
]

# FlatZinc goes to both solvers as it stands.
BUILTINS = [
    *REIFIABLE,
    *(call.replace("(", "_reif(", 1)[:-1] + ", r)" for call in REIFIABLE),
    *(f"int_{name}(a, b, c)" for name in ("plus", "times", "div", "mod", "min", "max")),
    *(f"bool_{name}(p, q, r)" for name in ("and", "or", "xor")),
    *(f"array_bool_{name}([p, q], r)" for name in ("and", "or")),
    *(f"array_int_{name}(c, [a, b, 1])" for name in ("minimum", "maximum")),
    "int_abs(a, b)",
    "bool_not(p, q)",
    "bool2int(p, a)",
    "array_bool_xor([p, q, r])",
    "bool_lin_eq([1, 2], [p, q], a)",
    "bool_lin_le([1, 2], [p, q], 1)",
    "array_int_element(a, [3, -1, 3], b)",
    "array_var_int_element(a, [b, 2, a], c)",
    "array_bool_element(a, [true, false], p)",
    "array_var_bool_element(a, [p, q, true], r)",
]
