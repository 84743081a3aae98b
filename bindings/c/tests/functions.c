// Host functions, and the life of their data.

#include "check.h"

typedef struct {
    int calls, releases;
} Counts;

static void release(void *data) { ((Counts *)data)->releases++; }

// The number that has its arguments for digits.
static double digits(void *data, const double *numbers, size_t count, exprc_reply *reply) {
    double whole = 0;
    if (data) ((Counts *)data)->calls++;
    for (size_t at = 0; at < count; at++) {
        if (numbers[at] > 9) exprc_reply_fail(reply, "that is no digit");
        whole = 10 * whole + numbers[at];
    }
    return whole;
}

static double reenter(void *formula, const double *numbers, size_t count, exprc_reply *reply) {
    double value = 0;
    if (!exprc_formula_call(formula, numbers, count, &value, NULL)) exprc_reply_fail(reply, NULL);
    return value;
}

static void echo(void *data, const char *arguments, exprc_reply *reply) {
    exprc_reply_json(reply, data ? data : arguments);
}

static void silent(void *data, const char *arguments, exprc_reply *reply) {
    (void)data, (void)arguments, (void)reply;
}

static bool add(exprc_engine *engine, const char *name, int arity) {
    return exprc_engine_add_function(engine, name, arity, true, digits, NULL, NULL, &error);
}

static void arities(exprc_engine *engine) {
    CHECK(add(engine, "any", EXPRC_VARIADIC));
    CHECK(gives(engine, NULL, "any(1, 2, 3, 4, 5, 6, 7, 8, 9)", "123456789"));
    for (int arity = 0; arity <= 8; arity++) {
        char call[32], expected[16];
        snprintf(call, sizeof call, "f(%.*s)", arity ? 2 * arity - 1 : 0, "1,2,3,4,5,6,7,8");
        snprintf(expected, sizeof expected, "%.*s", arity ? arity : 1, arity ? "12345678" : "0");
        CHECK(add(engine, "f", arity) && gives(engine, "expr", call, expected));
    }
    CHECK(add(engine, "pair(tens, ones)", 2));
    CHECK(gives(engine, "exprml", "$pair: {$ones: 2, $tens: 4}", "42"));
    FAILS(gives(engine, "expr", "1 + pair(1, 10)", ""), RUN, "that is no digit");
    FAILS(gives(engine, "expr", "any(1, 'two')", ""), RUN, "`any` needs a number in argument 2");

    exprc_formula *inner = formula_of("expr", "1 / x");
    CHECK(exprc_engine_add_function(engine, "inverse", 1, true, reenter, inner, NULL, &error));
    CHECK(gives(engine, "expreva", "inverse(4)", "0.25"));
    FAILS(gives(engine, "expreva", "inverse(0)", ""), RUN, "`message` is a null pointer");
    exprc_formula_free(inner);
}

static void json(exprc_engine *engine) {
    CHECK(exprc_engine_add_json_function(engine, "echo", echo, NULL, NULL, &error));
    CHECK(exprc_engine_add_json_function(engine, "broken", echo, "[1,", NULL, &error));
    CHECK(exprc_engine_add_json_function(engine, "silent", silent, NULL, NULL, &error));
    CHECK(gives(engine, "expreva", "echo(1.5, 'é', { a: [true] })", "[1.5,\"é\",{\"a\":[true]}]"));
    CHECK(gives(engine, "complexpr", "silent(1)", "null"));
    FAILS(gives(engine, "expreva", "broken()", ""), RUN, "malformed JSON");
    FAILS(gives(engine, "expreva", "echo(x => x)", ""), RUN, "takes its arguments as JSON");
    exprc_reply_json(NULL, "1");
    exprc_reply_fail(NULL, "nobody hears this");
}

static void data_outlives_its_engine(void) {
    Counts counts = {0, 0};
    exprc_engine *engine = exprc_engine_new();
    CHECK(exprc_engine_add_function(engine, "f", 1, false, digits, &counts, release, &error));
    exprc_formula *formula = exprc_formula_compile(engine, NULL, "f(x) + f(x)", &error);
    exprc_engine_free(engine);
    double value;
    CHECK(exprc_formula_call(formula, (double[]){4}, 1, &value, &error) && value == 8);
    CHECK(counts.calls == 2 && counts.releases == 0);
    exprc_formula_free(formula);
    CHECK(counts.releases == 1);
}

static void refusals_release_the_data(exprc_engine *engine) {
    Counts counts = {0, 0};
#define REFUSED(engine, name, arity, callback, words)                                        \
    FAILS(exprc_engine_add_function(engine, name, arity, false, callback, &counts, release, \
                                    &error),                                                \
          USAGE, words)
    REFUSED(NULL, "f", 1, digits, "`engine`");
    REFUSED(engine, NULL, 1, digits, "`name`");
    REFUSED(engine, "", 1, digits, "not the name of a function");
    REFUSED(engine, "f(a, b)", 1, digits, "do not match");
    REFUSED(engine, "f", 9, digits, "`arity`");
    REFUSED(engine, "f", -2, digits, "`arity`");
    REFUSED(engine, "f", 1, NULL, "`callback`");
    FAILS(exprc_engine_add_json_function(engine, "f", NULL, &counts, release, &error), USAGE,
          "`callback`");
    CHECK(counts.releases == 8 && gives(engine, "expr", "pair(4, 2)", "42"));
}

int main(void) {
    exprc_engine *engine = exprc_engine_new();
    arities(engine);
    json(engine);
    data_outlives_its_engine();
    refusals_release_the_data(engine);
    exprc_engine_free(engine);
    return verdict();
}
