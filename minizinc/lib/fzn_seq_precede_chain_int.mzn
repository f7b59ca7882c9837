% No member can exceed the length, so that bounds the chain.
predicate fzn_seq_precede_chain_int(array[int] of var int: X) =
    let {
        int: last = max([0] ++ [if has_bounds(x) then min(ub(x), length(X)) else length(X) endif | x in X]);
    } in forall(x in X)(x <= last) /\ karc_precede_chain([v | v in 1..last], array1d(X));
