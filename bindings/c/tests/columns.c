// Columns, their gradients and reductions, and pools.

#include <pthread.h>

#include "check.h"

static void failing_rows(void) {
    exprc_formula *formula = formula_of("expr", "scale / x");
    double scale = 8, x[] = {4, 0, 2, 0}, out[4], value;
    exprc_table table = {(exprc_column[]){{&scale, 1}, {x, 4}}, 2, 4, NULL};
    size_t rows[] = {99, 99};
    exprc_failures failures = {rows, 1, 0};
    CHECK(exprc_formula_columns(formula, &table, out, &failures, &error));
    CHECK(out[0] == 2 && isnan(out[1]) && out[2] == 4 && isnan(out[3]));
    CHECK(failures.count == 2 && rows[0] == 1 && rows[1] == 99);

    failures = (exprc_failures){NULL, 0, 0};
    CHECK(exprc_formula_reduce(formula, &table, EXPRC_REDUCE_SUM, &value, &failures, &error));
    CHECK(isnan(value) && failures.count == 2);

    // The cause is found from the row's old numbers, even where the results have replaced them.
    FAILS(exprc_formula_columns(formula, &table, x, NULL, &error), RUN, "<formula>:1:");
    CHECK(x[0] == 2 && x[2] == 4);
    exprc_formula_free(formula);
}

static void gradients_and_reductions(void) {
    exprc_formula *formula = formula_of(NULL, "a x^2");
    double a = 2, x[] = {1, 2, 3, 0}, out[3], by_a[3], by_x[3], value;
    exprc_table table = {(exprc_column[]){{&a, 1}, {x, 3}}, 2, 3, NULL};
    double *partials[] = {by_a, by_x};
    CHECK(exprc_formula_gradient_columns(formula, &table, out, partials, NULL, &error));
    CHECK(out[2] == 18 && by_a[2] == 9 && by_x[2] == 12 && by_x[0] == 4);

    uint32_t reductions[] = {EXPRC_REDUCE_SUM, EXPRC_REDUCE_PRODUCT, EXPRC_REDUCE_MEAN,
                             EXPRC_REDUCE_MIN, EXPRC_REDUCE_MAX};
    double expected[] = {28, 288, 28.0 / 3, 2, 18};
    for (int at = 0; at < 5; at++) {
        CHECK(exprc_formula_reduce(formula, &table, reductions[at], &value, NULL, &error));
        CHECK(value == expected[at]);
    }

    CHECK(exprc_formula_columns(formula, &table, x + 1, NULL, &error));
    CHECK(x[0] == 1 && x[1] == 2 && x[2] == 8 && x[3] == 18);

    table = (exprc_table){(exprc_column[]){{&a, 1}, {NULL, 0}}, 2, 0, NULL};
    CHECK(exprc_formula_columns(formula, &table, NULL, NULL, &error));
    CHECK(exprc_formula_reduce(formula, &table, EXPRC_REDUCE_PRODUCT, &value, NULL, &error));
    CHECK(value == 1);
    exprc_formula_free(formula);
}

static double is_other_thread(void *caller, const double *numbers, size_t count,
                              exprc_reply *reply) {
    (void)numbers, (void)count, (void)reply;
    return !pthread_equal(pthread_self(), *(pthread_t *)caller);
}

static void pools(void) {
    enum { ROWS = 70000 };
    static double x[ROWS], alone[ROWS], shared[ROWS];
    for (int row = 0; row < ROWS; row++) x[row] = row;
    exprc_pool *pool = exprc_pool_new(3, &error);
    exprc_table table = {(exprc_column[]){{x, ROWS}}, 1, ROWS, NULL}, pooled = table;
    pooled.pool = pool;

    exprc_formula *formula = formula_of("expr", "1 / (x - 69000)");
    size_t row;
    exprc_failures failures = {&row, 1, 0};
    CHECK(exprc_formula_columns(formula, &table, alone, &failures, &error));
    row = 0;
    CHECK(exprc_formula_columns(formula, &pooled, shared, &failures, &error));
    CHECK(failures.count == 1 && row == 69000 && shared[69002] == 0.5);
    CHECK(!memcmp(alone, shared, 69000 * sizeof(double)));
    exprc_formula_free(formula);

    exprc_engine *engine = exprc_engine_new();
    pthread_t caller = pthread_self();
    CHECK(exprc_engine_add_function(engine, "away", 1, false, is_other_thread, &caller, NULL,
                                    &error));
    formula = exprc_formula_compile(engine, NULL, "away(x)", &error);
    double sum;
    CHECK(exprc_formula_reduce(formula, &table, EXPRC_REDUCE_SUM, &sum, NULL, &error) && sum == 0);
    CHECK(exprc_formula_reduce(formula, &pooled, EXPRC_REDUCE_SUM, &sum, NULL, &error));
    CHECK(sum == ROWS);
    exprc_formula_free(formula);
    exprc_engine_free(engine);
    exprc_pool_free(pool);
    FAILS(exprc_pool_new((size_t)-1, &error), USAGE, "at most 4096");
    exprc_pool_free(NULL);
}

static void bad_arguments(void) {
    exprc_formula *formula = formula_of(NULL, "x");
    double x[3] = {0}, out[4];
    exprc_column column = {x, 3};
    exprc_table table = {&column, 1, 3, NULL};
    FAILS(exprc_formula_columns(NULL, &table, out, NULL, &error), USAGE, "`formula`");
    FAILS(exprc_formula_columns(formula, NULL, out, NULL, &error), USAGE, "`table`");
    FAILS(exprc_formula_columns(formula, &table, NULL, NULL, &error), USAGE, "`out`");
    FAILS(exprc_formula_columns(formula, &table, out, &(exprc_failures){NULL, 1, 0}, &error),
          USAGE, "`failures->rows`");
    FAILS(exprc_formula_reduce(formula, &table, 0, out, NULL, &error), USAGE, "no reduction 0");
    FAILS(exprc_formula_reduce(formula, &table, EXPRC_REDUCE_SUM, NULL, NULL, &error), USAGE,
          "`value`");
    FAILS(exprc_formula_gradient_columns(formula, &table, out, NULL, NULL, &error), USAGE,
          "`partials`");
    FAILS(exprc_formula_gradient_columns(formula, &table, out, (double *[]){NULL}, NULL, &error),
          USAGE, "`partials[0]` is a null pointer");
    FAILS(exprc_formula_gradient_columns(formula, &table, out, (double *[]){out + 1}, NULL, &error),
          USAGE, "`partials[0]` overlaps `out`");

    column.length = 2;
    FAILS(exprc_formula_columns(formula, &table, out, NULL, &error), USAGE, "has a length of 2");
    column = (exprc_column){NULL, 3};
    FAILS(exprc_formula_columns(formula, &table, out, NULL, &error), USAGE, "columns[0].numbers");
    table.columns = NULL;
    FAILS(exprc_formula_columns(formula, &table, out, NULL, &error), USAGE, "`table->columns`");
    table.count = 0;
    FAILS(exprc_formula_columns(formula, &table, out, NULL, &error), USAGE, "was given 0");
    exprc_formula_free(formula);
}

int main(void) {
    failing_rows();
    gradients_and_reductions();
    pools();
    bad_arguments();
    return verdict();
}
