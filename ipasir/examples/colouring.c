/* Finds how many colours the Groetzsch graph needs, with one incremental solver.
 *
 *   cargo build --release -p karc-ipasir
 *   cc ipasir/examples/colouring.c -Iipasir/include target/release/libkarc_ipasir.a -lm -o colouring
 */

#include <stdio.h>
#include <time.h>

#include "ipasir.h"

enum { VERTICES = 11, EDGES = 20, COLOURS = 6 };

static const int edges[EDGES][2] = {
    {0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}, {5, 1}, {5, 4},  {6, 0},  {6, 2},  {7, 1},
    {7, 3}, {8, 2}, {8, 4}, {9, 3}, {9, 0}, {5, 10}, {6, 10}, {7, 10}, {8, 10}, {9, 10}};

static int32_t has(int vertex, int colour) { return 1 + vertex * COLOURS + colour; }
static int32_t banned(int colour) { return has(VERTICES, colour); }

static void not_both(void *solver, int32_t a, int32_t b) {
    ipasir_add(solver, -a);
    ipasir_add(solver, -b);
    ipasir_add(solver, 0);
}

static int past_deadline(void *deadline) { return time(NULL) > *(time_t *)deadline; }

static void count_clause(void *count, int32_t *clause) {
    (void)clause;
    ++*(int *)count;
}

int main(void) {
    void *solver = ipasir_init();
    time_t deadline = time(NULL) + 60;
    int learned = 0;
    ipasir_set_terminate(solver, &deadline, past_deadline);
    ipasir_set_learn(solver, &learned, 10, count_clause);

    for (int v = 0; v < VERTICES; v++) {
        for (int c = 0; c < COLOURS; c++) ipasir_add(solver, has(v, c));
        ipasir_add(solver, 0);
    }
    for (int c = 0; c < COLOURS; c++) {
        for (int v = 0; v < VERTICES; v++) not_both(solver, has(v, c), banned(c));
        for (int e = 0; e < EDGES; e++) not_both(solver, has(edges[e][0], c), has(edges[e][1], c));
    }

    /* Ban one more colour each round, until too few are left. */
    int allowed = COLOURS, answer;
    for (;; allowed--) {
        for (int c = allowed; c < COLOURS; c++) ipasir_assume(solver, banned(c));
        if ((answer = ipasir_solve(solver)) != 10) break;
        printf("%d colours:", allowed);
        for (int v = 0; v < VERTICES; v++) {
            int c = 0;
            while (ipasir_val(solver, has(v, c)) < 0) c++;
            printf(" %d", c);
        }
        printf("\n");
    }
    if (answer == 20 && ipasir_failed(solver, banned(allowed)))
        printf("%s: %d colours are needed (%d clauses learned)\n", ipasir_signature(), allowed + 1,
               learned);
    ipasir_release(solver);
    return answer != 20;
}
