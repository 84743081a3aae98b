// One value, function pointers, gradients, and diagnostics.

#include <pthread.h>

#include "check.h"

static void every_language(void) {
    const char *sources[][2] = {
        {NULL, "b - 2 a"},
        {"math", "b - 2 a"},
        {"expr", "b - 2 * a"},
        {"complexpr", "b - 2 * a"},
        {"expreva", "b - 2 * a"},
        {"exprml", "sub: [$b, {mul: [2, $a]}]"},
    };
    for (size_t index = 0; index < sizeof sources / sizeof *sources; index++) {
        exprc_formula *formula = formula_of(sources[index][0], sources[index][1]);
        CHECK(exprc_formula_variable_count(formula) == 2);
        CHECK(same(exprc_formula_variable(formula, 0), "b"));
        CHECK(same(exprc_formula_variable(formula, 1), "a"));
        CHECK(!exprc_formula_variable(formula, 2));
        double value, partials[2];
        CHECK(exprc_formula_call(formula, (double[]){10, 3}, 2, &value, &error) && value == 4);
        CHECK(exprc_formula_gradient(formula, (double[]){9, 3}, 2, &value, partials, &error));
        CHECK(value == 3 && partials[0] == 1 && partials[1] == -2);
        exprc_function function = exprc_formula_function(formula, &error);
        CHECK(function && ((double (*)(double, double))function)(1, 4) == -7);
        exprc_formula_free(formula);
    }
}

static void function_pointers(void) {
    exprc_formula *formula = formula_of(NULL, "6 * 7");
    double value;
    CHECK(exprc_formula_call(formula, NULL, 0, &value, &error) && value == 42);
    CHECK(((double (*)(void))exprc_formula_function(formula, &error))() == 42);
    exprc_formula_free(formula);

    // More than the registers hold.
    typedef double D;
    formula = formula_of(NULL, "a + b + c + d + f + g + h + j + 100 k + 1000 m");
    exprc_function ten = exprc_formula_function(formula, &error);
    CHECK(((D(*)(D, D, D, D, D, D, D, D, D, D))ten)(1, 1, 1, 1, 1, 1, 1, 1, 2, 3) == 3208);
    CHECK(exprc_formula_function(formula, &error) == ten);
    exprc_formula_free(formula);

    formula = formula_of("expr", "t = 0; for(i = 1; i <= n; i++) { t += i; }; t / n");
    D (*mean)(D) = (D(*)(D))exprc_formula_function(formula, &error);
    CHECK(mean(9) == 5 && isnan(mean(0)));
    FAILS(exprc_formula_call(formula, (D[]){0}, 1, &value, &error), RUN, "<formula>:1:");
    exprc_formula_free(formula);

    formula = formula_of("complexpr", "let all = []; for k: 0..3 { push(all, x); } len(str(all))");
    FAILS(exprc_formula_function(formula, &error), USAGE, "needs the runtime");
    FAILS(exprc_formula_gradient(formula, (D[]){1}, 1, &value, (D[]){0}, &error), COMPILE,
          "cannot be differentiated");
    exprc_formula_free(formula);
}

static void diagnostics(exprc_engine *engine) {
    const char *names[] = {"höhe", "width"};
    exprc_error *fault = NULL;
    CHECK(!exprc_formula_compile_with(engine, NULL, "1 +\nhöhe * widht", names, 2, &fault));
    const exprc_diagnostic *first = exprc_error_diagnostic(fault, 0);
    CHECK(exprc_error_kind(fault) == EXPRC_ERROR_COMPILE && !first->is_warning);
    CHECK(first->line == 2 && first->column == 8 && first->end_line == 2);
    CHECK(first->end_column == 13 && same(first->file, "<formula>"));
    CHECK(same(first->hint, "did you mean `width`?") && strstr(first->message, "widht"));
    CHECK(same(first->text, exprc_error_text(fault)) && !exprc_error_diagnostic(fault, 1));
    exprc_error_free(fault);

    CHECK(!exprc_formula_compile(engine, "fortran", "1", &fault));
    first = exprc_error_diagnostic(fault, 0);
    CHECK(!first->file && !first->line && !first->hint && strstr(first->message, "fortran"));
    exprc_error_free(fault);

    exprc_formula *formula = formula_of("expr", "if(x = 1) { x = 2; }; x");
    const exprc_diagnostic *warning = exprc_formula_warning(formula, 0);
    CHECK(warning && warning->is_warning && warning->name && warning->line == 1);
    exprc_formula_free(formula);
}

static void bad_arguments(exprc_engine *engine) {
    const char *names[] = {"x", "x", NULL};
    FAILS(exprc_formula_compile(NULL, NULL, "1", &error), USAGE, "`engine` is a null pointer");
    FAILS(exprc_formula_compile(engine, NULL, NULL, &error), USAGE, "`text` is a null pointer");
    FAILS(exprc_formula_compile(engine, NULL, "1 + \xff", &error), USAGE, "UTF-8 at byte 4");
    FAILS(exprc_formula_compile(engine, "\xff", "1", &error), USAGE, "`language` is not UTF-8");
    FAILS(exprc_formula_compile_with(engine, NULL, "1", NULL, 1, &error), USAGE, "`variables`");
    FAILS(exprc_formula_compile_with(engine, NULL, "1", names, 2, &error), USAGE, "twice");
    FAILS(exprc_formula_compile_with(engine, NULL, "1", names, 3, &error), USAGE, "variables[2]");
    FAILS(exprc_formula_compile_with(engine, NULL, "x", NULL, 0, &error), COMPILE, "`x`");
    CHECK(!exprc_formula_compile(engine, NULL, "1 +", NULL));

    exprc_formula *formula = formula_of(NULL, "x^2");
    double x[] = {3, 4}, value;
    FAILS(exprc_formula_call(NULL, x, 1, &value, &error), USAGE, "`formula`");
    FAILS(exprc_formula_call(formula, NULL, 1, &value, &error), USAGE, "`numbers`");
    FAILS(exprc_formula_call(formula, x, 1, NULL, &error), USAGE, "`value`");
    FAILS(exprc_formula_call(formula, x, 2, &value, &error), USAGE, "was given 2");
    FAILS(exprc_formula_call(formula, x, (size_t)-1, &value, &error), USAGE, "longer than any");
    FAILS(exprc_formula_gradient(formula, x, 1, &value, NULL, &error), USAGE, "`partials`");
    FAILS(exprc_formula_gradient(formula, x, 0, &value, x, &error), USAGE, "was given 0");
    FAILS(exprc_formula_function(NULL, &error), USAGE, "`formula`");
    CHECK(exprc_formula_gradient(formula, x, 1, &value, x, &error) && value == 9 && x[0] == 6);
    exprc_formula_free(formula);

    CHECK(!exprc_formula_variable_count(NULL) && !exprc_formula_variable(NULL, 0));
    CHECK(!exprc_formula_warning(NULL, 0) && !exprc_error_diagnostic(NULL, 0));
    CHECK(exprc_error_kind(NULL) == EXPRC_ERROR_NONE && same(exprc_error_text(NULL), ""));
    exprc_formula_free(NULL);
    exprc_engine_free(NULL);
}

// Each thread races the others to the code that is compiled at its first use.
static void *use_shared(void *formula) {
    double (*square)(double) = (double (*)(double))exprc_formula_function(formula, NULL);
    for (double x = 0, value, slope; x < 200; x++) {
        if (!exprc_formula_gradient(formula, &x, 1, &value, &slope, NULL)) return NULL;
        if (value != x * x || slope != 2 * x || square(x) != value) return NULL;
    }
    return formula;
}

static void threads_share_a_formula(void) {
    exprc_formula *formula = formula_of(NULL, "x * x");
    pthread_t threads[4];
    for (int at = 0; at < 4; at++) CHECK(!pthread_create(&threads[at], NULL, use_shared, formula));
    for (int at = 0; at < 4; at++) {
        void *outcome;
        CHECK(!pthread_join(threads[at], &outcome) && outcome == formula);
    }
    exprc_formula_free(formula);
}

int main(void) {
    exprc_engine *engine = exprc_engine_new();
    CHECK(same(exprc_version(), PACKAGE_VERSION));
    every_language();
    function_pointers();
    diagnostics(engine);
    bad_arguments(engine);
    threads_share_a_formula();
    exprc_engine_free(engine);
    return verdict();
}
