predicate fzn_value_precede_int(int: s, int: t, array[int] of var int: x) =
    if s = t then forall(member in x)(member != t) else karc_precede_chain([s, t], array1d(x)) endif;
