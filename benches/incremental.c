/* Incremental workloads over IPASIR, for linking against any solver: scripts/incremental.sh does.
 *
 * No call depends on a model, so every solver gets the same calls. Each workload prints its name,
 * its processor seconds, and its answers as counts and a checksum. */

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "ipasir.h"

enum { QUERIES = 10000 };

static void *solver;
static int32_t variables, truth;
static uint64_t state, checksum;
static int satisfiable, unsatisfiable;

static uint32_t below(uint32_t bound) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 33) % bound;
}

static int32_t any_sign(int32_t lit) { return below(2) ? lit : -lit; }
static int32_t fresh(void) { return ++variables; }

/* Zeros stand for no literal. */
static void clause(int32_t a, int32_t b, int32_t c) {
    ipasir_add(solver, a);
    if (b) ipasir_add(solver, b);
    if (c) ipasir_add(solver, c);
    ipasir_add(solver, 0);
}

static int32_t gate_and(int32_t a, int32_t b) {
    int32_t out = fresh();
    clause(-out, a, 0), clause(-out, b, 0), clause(out, -a, -b);
    return out;
}

static int32_t gate_or(int32_t a, int32_t b) { return -gate_and(-a, -b); }

static int32_t gate_if(int32_t test, int32_t then, int32_t otherwise) {
    int32_t out = fresh();
    clause(-test, -then, out), clause(-test, then, -out);
    clause(test, -otherwise, out), clause(test, otherwise, -out);
    return out;
}

static int32_t gate_xor(int32_t a, int32_t b) { return gate_if(a, -b, b); }

/* Solves, and reads the answer as a user would. */
static int query(const int32_t *assumptions, int count) {
    for (int i = 0; i < count; i++) ipasir_assume(solver, assumptions[i]);
    int answer = ipasir_solve(solver), failed = 0;
    for (int i = 0; i < count; i++) {
        if (answer == 10 && ipasir_val(solver, abs(assumptions[i])) == -assumptions[i]) abort();
        if (answer == 20) failed += ipasir_failed(solver, assumptions[i]);
    }
    if (answer != 10 && failed == 0) abort();
    *(answer == 10 ? &satisfiable : &unsatisfiable) += 1;
    checksum = checksum * 1000003 + (uint64_t)answer;
    return answer;
}

/* Random 3-SAT under twelve random assumptions, with a new clause now and then. */
static void random_queries(void) {
    enum { SIZE = 120, ASSUMED = 12 };
    for (int i = 0; i < SIZE; i++) fresh();
    for (int i = 0; i < 3 * SIZE + QUERIES; i++) {
        int32_t lits[ASSUMED];
        for (int j = 0; j < ASSUMED; j++) lits[j] = any_sign(2 + (int32_t)below(SIZE));
        if (i < 3 * SIZE || i % 250 == 0) clause(lits[0], lits[1], lits[2]);
        if (i >= 3 * SIZE) query(lits, ASSUMED);
    }
}

/* Cubes over a circuit, each with a clause that is switched on once and then retired: the calls
 * that IC3 makes. */
static void circuit_queries(void) {
    enum { INPUTS = 200, GATES = 3000, ASSUMED = 8 };
    for (int i = 0; i < INPUTS; i++) fresh();
    for (int i = 0; i < GATES; i++) {
        int32_t a = any_sign(2 + (int32_t)below((uint32_t)variables - 1));
        int32_t b = any_sign(variables - (int32_t)below(INPUTS));
        below(8) ? gate_and(a, b) : gate_xor(a, b);
    }
    for (int i = 0; i < QUERIES; i++) {
        int32_t lits[ASSUMED + 2];
        for (int j = 0; j < ASSUMED + 2; j++) lits[j] = any_sign(2 + (int32_t)below(INPUTS + GATES));
        lits[0] = fresh();
        clause(-lits[0], lits[ASSUMED], lits[ASSUMED + 1]);
        query(lits, ASSUMED);
        clause(-lits[0], 0, 0);
    }
}

/* Bounded model checking of a counter that steps up or down, until it can reach its target. */
static void counter_bmc(void) {
    enum { BITS = 10, TARGET = 100 };
    int32_t count[BITS];
    for (int i = 0; i < BITS; i++) count[i] = -truth;
    for (int answer = 20; answer == 20;) {
        int32_t carry = fresh(), up = fresh(), reached = truth;
        for (int i = 0; i < BITS; i++) {
            int32_t next = gate_xor(count[i], carry);
            carry = gate_and(carry, -gate_xor(count[i], up));
            count[i] = next;
            reached = gate_and(reached, TARGET >> i & 1 ? next : -next);
        }
        answer = query(&reached, 1);
    }
}

/* Bounded model checking of a ring whose stations swap one token: two never hold it at once. */
static void ring_bmc(void) {
    enum { STATIONS = 24, DEPTH = 60 };
    int32_t holds[STATIONS];
    for (int i = 0; i < STATIONS; i++) holds[i] = i == 0 ? truth : -truth;
    for (int depth = 0; depth < DEPTH; depth++) {
        for (int i = depth % 2; i < STATIONS; i += 2) {
            int32_t swap = fresh(), left = holds[i], right = holds[(i + 1) % STATIONS];
            holds[i] = gate_if(swap, right, left);
            holds[(i + 1) % STATIONS] = gate_if(swap, left, right);
        }
        int32_t one = -truth, two = -truth;
        for (int i = 0; i < STATIONS; i++) {
            two = gate_or(two, gate_and(one, holds[i]));
            one = gate_or(one, holds[i]);
        }
        query(&two, 1);
    }
}

static void measure(const char *name, void (*workload)(void), uint64_t seed) {
    clock_t start = clock();
    solver = ipasir_init();
    variables = satisfiable = unsatisfiable = 0, checksum = 0, state = seed;
    clause(truth = fresh(), 0, 0);
    workload();
    ipasir_release(solver);
    printf("%-16s %7.2f %5d sat %5d unsat %016llx\n", name,
           (double)(clock() - start) / CLOCKS_PER_SEC, satisfiable, unsatisfiable,
           (unsigned long long)checksum);
    fflush(stdout);
}

int main(int argc, char **argv) {
    uint64_t seed = argc > 1 ? strtoull(argv[1], NULL, 10) : 1;
    measure("random-queries", random_queries, seed);
    measure("circuit-queries", circuit_queries, seed);
    measure("counter-bmc", counter_bmc, seed);
    measure("ring-bmc", ring_bmc, seed);
    return 0;
}
