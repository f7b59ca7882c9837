% Two indices stay two, which spares the encoding their linear combination.
predicate array_var_int_element2d_nonshifted(var int: i, var int: j,
                                             array[int, int] of var int: x, var int: c) =
    karc_element2d(i, index_set_1of2(x), j, index_set_2of2(x), array1d(x), c);

predicate array_var_bool_element2d_nonshifted(var int: i, var int: j,
                                              array[int, int] of var bool: x, var bool: c) =
    karc_element2d(i, index_set_1of2(x), j, index_set_2of2(x), array1d(x), c);

predicate array_var_set_element2d_nonshifted(var int: i, var int: j,
                                             array[int, int] of var set of int: x, var set of int: c) =
    i in index_set_1of2(x) /\ j in index_set_2of2(x) /\
    forall(row in index_set_1of2(x), column in index_set_2of2(x))(
        i = row /\ j = column -> c = x[row, column]
    );

% karc refuses this, as it does every float variable.
predicate array_var_float_element2d_nonshifted(var int: i, var int: j,
                                               array[int, int] of var float: x, var float: c) =
    abort("karc has no float variables");
