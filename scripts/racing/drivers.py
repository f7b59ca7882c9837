"""Gives the peers that are Python libraries a competition-style command line."""

import argparse


def cpsat(file: str, seed: int) -> None:
    from cpmpy import SolverLookup
    from cpmpy.expressions.variables import _BV_PREFIX, _IV_PREFIX
    from cpmpy.tools.io.xcsp3 import load_xcsp3

    model = load_xcsp3(file)
    solver = SolverLookup.get("ortools", model)
    if not solver.solve(num_search_workers=1, random_seed=seed):
        refuted = solver.status().exitstatus.name == "UNSATISFIABLE"
        print("s UNSATISFIABLE" if refuted else "s UNKNOWN")
        return
    if model.has_objective():
        print("o", solver.objective_value())
    print("s OPTIMUM FOUND" if model.has_objective() else "s SATISFIABLE")
    auxiliary = (_BV_PREFIX, _IV_PREFIX, "B#")
    variables = [var for var in solver.user_vars if not var.name.startswith(auxiliary)]
    names = " ".join(var.name for var in variables)
    values = " ".join(str(int(var.lb if var.value() is None else var.value())) for var in variables)
    print(f"v <instantiation> <list> {names} </list> <values> {values} </values> </instantiation>")


def rc2(file: str) -> None:
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    formula = WCNF(from_file=file)
    # The settings of RC2's MaxSAT Evaluation entry "b".
    algorithm = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    with algorithm(formula, solver="g3", adapt=True, exhaust=True, minz=True) as solver:
        model = solver.compute()
        if model is None:
            print("s UNSATISFIABLE")
            return
        print(f"o {solver.cost}\ns OPTIMUM FOUND")
        print("v", *model, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=["cpsat", "rc2"])
    parser.add_argument("file")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.solver == "cpsat":
        cpsat(arguments.file, arguments.seed)
    else:
        rc2(arguments.file)


if __name__ == "__main__":
    main()
