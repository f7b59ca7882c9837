% karc's solver library. A predicate without a body reaches karc whole; the files here replace those
% of the same name in MiniZinc's standard library.

% Set variables become arrays of Booleans.
include "nosets.mzn";

% FlatZinc's arrays are flat and start at 1, so these carry the shapes and indices that matter.
predicate karc_table(array[int] of var int: x, array[int] of int: cells);
predicate karc_regular(array[int] of var int: x, int: states, set of int: letters,
                       array[int] of int: next, int: start, set of int: finals);
predicate karc_regular_nfa(array[int] of var int: x, int: states, set of int: letters,
                           array[int] of set of int: next, int: start, set of int: finals);
predicate karc_circuit(array[int] of var int: x, int: first);
predicate karc_inverse(array[int] of var int: f, int: f_first, array[int] of var int: g, int: g_first);
predicate karc_precede_chain(array[int] of int: values, array[int] of var int: x);
predicate karc_element2d(var int: i, set of int: rows, var int: j, set of int: columns,
                         array[int] of var int: cells, var int: value);

function int: karc_first(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;
