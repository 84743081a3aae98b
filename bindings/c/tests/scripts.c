// Scripts, with their JSON, output, warnings, limits and permissions.

#include <pthread.h>

#include "check.h"

static const char ENDLESS[] = "while(1) {};";

// Each test has an engine of its own.
static void with_engine(void (*test)(exprc_engine *)) {
    exprc_engine *engine = exprc_engine_new();
    test(engine);
    exprc_engine_free(engine);
}

static bool runs(const exprc_script *script, const char *inputs, const char *expected) {
    char *value = NULL;
    bool is_right = exprc_script_run(script, inputs, NULL, NULL, &value, &error) &&
                    same(value, expected);
    exprc_string_free(value);
    return is_right;
}

static void json(exprc_engine *engine) {
    exprc_script *script =
        exprc_script_compile(engine, "expreva", NULL, "{ to: name, sum: n + list.0 }",
                             "{\"name\": \"\", \"n\": 1, \"list\": [2]}", &error);
    CHECK(runs(script, NULL, "{\"to\":\"\",\"sum\":3}"));
    CHECK(runs(script, "{\"n\": 0.5, \"name\": \"a\\u0000é\"}",
               "{\"to\":\"a\\u0000é\",\"sum\":2.5}"));
    FAILS(runs(script, "{\"n\": \"one\"}", ""), USAGE, "must be a number");
    FAILS(runs(script, "{\"m\": 1}", ""), USAGE, "no input `m`");
    FAILS(runs(script, "{\n\"n\": }", ""), USAGE, "line 2 column 6");
    FAILS(runs(script, "[1]", ""), USAGE, "must be a JSON object");
    FAILS(runs(script, "\xc3", ""), USAGE, "not UTF-8");
    FAILS(runs(NULL, NULL, ""), USAGE, "`script`");
    exprc_script_free(script);

    CHECK(gives(engine, NULL, "2^60", "1.152921504606847e+18"));
    CHECK(gives(engine, NULL, "-0", "-0.0"));
    CHECK(gives(engine, "complexpr", "9007199254740993", "9007199254740993"));
    CHECK(gives(engine, "complexpr", "[1//2, 1 + 2i, nil]", "[0.5,[1.0,2.0],null]"));
    CHECK(gives(engine, "exprml", "cat: ['`a`', '`b`']", "\"ab\""));
    FAILS(gives(engine, NULL, "0 / 0", ""), RUN, "JSON has no NaN");
    FAILS(gives(engine, "expreva", "[x => x]", ""), RUN, "a function is not data");
    FAILS(gives(NULL, NULL, "1", ""), USAGE, "`engine`");
    FAILS(gives(engine, NULL, NULL, ""), USAGE, "`text`");
    CHECK(!exprc_script_warning(NULL, 0));
}

enum { ROOM = 16 };

static bool collect(void *text, const char *bytes, size_t length) {
    return strlen(text) + length < ROOM && strncat(text, bytes, length);
}

static void output(exprc_engine *engine) {
    exprc_script *script =
        exprc_script_compile(engine, "complexpr", "job.cxpr", "println(word);\n1 / n",
                             "{\"word\": \"\", \"n\": 1}", &error);
    char text[ROOM] = "";
    CHECK(exprc_script_run(script, "{\"word\": \"one\"}", collect, text, NULL, &error));
    FAILS(exprc_script_run(script, "{\"word\": \"two\", \"n\": 0}", collect, text, NULL, &error),
          RUN, "job.cxpr:2:");
    CHECK(same(text, "one\ntwo\n"));
    FAILS(exprc_script_run(script, "{\"word\": \"far too long\"}", collect, text, NULL, &error),
          RUN, "the host refused it");
    exprc_script_free(script);
}

static void warnings(exprc_engine *engine) {
    const char *text = "depth = 3; x = dpeth; depth";
    exprc_script *script = exprc_script_compile(engine, "expr", NULL, text, NULL, &error);
    const exprc_diagnostic *warning = exprc_script_warning(script, 0);
    CHECK(warning->is_warning && same(warning->name, "unassigned-name") && warning->column == 16);
    CHECK(!exprc_script_warning(script, 1));
    exprc_script_free(script);

    CHECK(exprc_engine_set_deny_warnings(engine, true, &error));
    FAILS(gives(engine, "expr", text, "3"), COMPILE, "dpeth");
    FAILS(exprc_engine_allow_warning(engine, "unasigned", &error), USAGE, "no warning");
    CHECK(exprc_engine_allow_warning(engine, "unassigned-name", &error));
    CHECK(gives(engine, "expr", text, "3"));
}

static void options(exprc_engine *engine) {
    CHECK(exprc_engine_set_compile_threads(engine, 1, &error));
    CHECK(gives(engine, NULL, "3 / 5", "0.6"));
    CHECK(exprc_engine_set_fast_math(engine, true, &error));
    exprc_formula *formula = exprc_formula_compile(engine, NULL, "x / 5", &error);
    double value;
    CHECK(exprc_formula_call(formula, (double[]){3}, 1, &value, &error) && value == 3 * 0.2);
    exprc_formula_free(formula);

    FAILS(gives(engine, "expr", "1 LT 2", ""), COMPILE, "");
    CHECK(exprc_engine_set_compat(engine, true, &error) && gives(engine, "expr", "1 LT 2", "1"));
    FAILS(exprc_engine_set_compat(NULL, true, &error), USAGE, "`engine`");
}

static void steps(exprc_engine *engine) {
    CHECK(exprc_engine_set_max_steps(engine, 1000, &error));
    FAILS(gives(engine, "expr", ENDLESS, ""), LIMIT, "step");

    exprc_formula *formula = exprc_formula_compile(engine, "expr", "while(x) {}; 1", &error);
    double value;
    CHECK(exprc_formula_call(formula, (double[]){0}, 1, &value, &error) && value == 1);
    FAILS(exprc_formula_call(formula, (double[]){1}, 1, &value, &error), LIMIT, "step");
    exprc_formula_free(formula);
}

static void other_limits(exprc_engine *engine) {
    CHECK(exprc_engine_set_max_call_depth(engine, 20, &error));
    FAILS(gives(engine, "complexpr", "fn f(n) { return 1 + f(n); } f(1)", ""), LIMIT, "20");
    CHECK(exprc_engine_set_max_memory(engine, 4 << 20, &error));
    FAILS(gives(engine, "complexpr", "let s = \"a\"; while true { s = s + s; }", ""), LIMIT,
          "memory");
    FAILS(exprc_engine_set_timeout(engine, 0, &error), USAGE, "timeout");
    FAILS(exprc_engine_set_timeout(engine, -1, &error), USAGE, "timeout");
    FAILS(exprc_engine_set_timeout(engine, NAN, &error), USAGE, "timeout");
    CHECK(exprc_engine_set_timeout(engine, 0.01, &error));
    FAILS(gives(engine, "expr", ENDLESS, ""), LIMIT, "time");
}

static void *raise_interrupt(void *interrupt) {
    exprc_interrupt_raise(interrupt);
    return NULL;
}

static void interruption(exprc_engine *engine) {
    exprc_interrupt *interrupt = exprc_interrupt_new();
    FAILS(exprc_engine_set_interrupt(engine, NULL, &error), USAGE, "`interrupt`");
    CHECK(exprc_engine_set_interrupt(engine, interrupt, &error));
    pthread_t thread;
    CHECK(!pthread_create(&thread, NULL, raise_interrupt, interrupt));
    FAILS(gives(engine, "expr", ENDLESS, ""), INTERRUPTED, "interrupt");
    CHECK(!pthread_join(thread, NULL));
    exprc_interrupt_reset(interrupt);
    exprc_interrupt_free(interrupt);
    CHECK(gives(engine, "expr", "for(i = 0; i < 9; i++) {}; i", "9"));
    exprc_interrupt_raise(NULL);
    exprc_interrupt_reset(NULL);
}

static void permissions(exprc_engine *engine) {
    const char *reading = "open(\"/dev/null\", \"r\"); 0";
    FAILS(gives(engine, "complexpr", reading, "0"), RUN, "files");
    FAILS(exprc_engine_allow(engine, EXPRC_ALLOW_FILES | 32, &error), USAGE, "no permission 0x20");
    CHECK(exprc_engine_allow(engine, EXPRC_ALLOW_INCLUDES | EXPRC_ALLOW_DEVICES, &error));
    FAILS(gives(engine, "complexpr", reading, "0"), RUN, "files");
    CHECK(exprc_engine_allow(engine, EXPRC_ALLOW_FILES, &error));
    CHECK(gives(engine, "complexpr", reading, "0"));
}

int main(void) {
    with_engine(json);
    with_engine(output);
    with_engine(warnings);
    with_engine(options);
    with_engine(steps);
    with_engine(other_limits);
    with_engine(interruption);
    with_engine(permissions);
    return verdict();
}
