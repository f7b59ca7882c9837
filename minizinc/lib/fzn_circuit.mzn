predicate fzn_circuit(array[int] of var int: x) = karc_circuit(array1d(x), karc_first(index_set(x)));
