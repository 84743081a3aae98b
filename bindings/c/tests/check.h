// What the tests share. A failed check prints its place, and the program goes on.

#include <exprc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static exprc_error *error;
static int passed, failed;

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)

// The call must fail with an error of this kind, whose text has these words.
#define FAILS(call, kind, words) \
    check(!(call) && take_error(EXPRC_ERROR_##kind, words), #call, __FILE__, __LINE__)

static inline void check(bool holds, const char *code, const char *file, int line) {
    holds = holds && !error;
    if (!holds) fprintf(stderr, "%s:%d: %s\n%s\n", file, line, code, exprc_error_text(error));
    ++*(holds ? &passed : &failed);
    exprc_error_free(error);
    error = NULL;
}

static inline bool take_error(exprc_kind kind, const char *words) {
    if (exprc_error_kind(error) != kind || !strstr(exprc_error_text(error), words)) return false;
    exprc_error_free(error);
    error = NULL;
    return true;
}

static inline bool same(const char *text, const char *expected) {
    if (text && strcmp(text, expected)) fprintf(stderr, "found: %s\n", text);
    return text && !strcmp(text, expected);
}

// Compiles a formula that must be valid. Its engine is freed first, which it must survive.
static inline exprc_formula *formula_of(const char *language, const char *text) {
    exprc_engine *engine = exprc_engine_new();
    exprc_formula *formula = exprc_formula_compile(engine, language, text, &error);
    CHECK(formula != NULL);
    exprc_engine_free(engine);
    return formula;
}

// Whether a script runs, and has this value.
static inline bool gives(const exprc_engine *engine, const char *language, const char *text,
                         const char *expected) {
    exprc_script *script = exprc_script_compile(engine, language, NULL, text, NULL, &error);
    char *value = NULL;
    bool ran = script && exprc_script_run(script, NULL, NULL, NULL, &value, &error);
    bool is_right = ran && same(value, expected);
    exprc_string_free(value);
    exprc_script_free(script);
    return is_right;
}

static inline int verdict(void) {
    printf("%d passed, %d failed\n", passed, failed);
    return failed != 0;
}
