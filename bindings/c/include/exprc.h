// exprc: compiles formulas and scripts to native code, at run time.
//
// Errors. A function whose last parameter is `error` can fail. It then gives false or NULL and,
// unless `error` is NULL, stores a new exprc_error there, which the caller frees. On success
// `*error` is left alone. A fault inside exprc is such an error too, and never unwinds into the
// caller. Running out of memory outside a script ends the process.
//
// Pointers. A pointer may be NULL where its comment says so, and so may an empty array. Any other
// NULL is refused with an error; a function that cannot fail gives 0 or NULL, or does nothing.
// Strings are UTF-8 and end in NUL. Other encodings are refused.
//
// Ownership. What a `_new` or `_compile` function gives belongs to the caller, who frees it once
// with the `_free` function of its type. Objects can be freed in any order. A `const` pointer that
// exprc gives is valid until the object that it came from is freed. exprc keeps no pointer that it
// is passed, but for a host function and its `data`.
//
// Threads. There is no global state. Any number of threads may use an object at once through
// `const` pointers. A function that takes it without `const` must be its only user meanwhile.
//
// Callbacks. They run on the thread that called exprc or on those of a pool, so perhaps on several
// at once, and perhaps on a stack that exprc has mapped. They may call exprc, but not to free what
// is running. They must return: no exception or longjmp may leave them.

#ifndef EXPRC_H
#define EXPRC_H

// Made by cbindgen from bindings/c/src. `.ci/c --update` makes it again.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The permission to read, write and look for files.
#define EXPRC_ALLOW_FILES 1

// The permission to include other source files.
#define EXPRC_ALLOW_INCLUDES 2

// The permission to start other programs.
#define EXPRC_ALLOW_PROCESSES 4

// The permission to use serial ports and the clipboard.
#define EXPRC_ALLOW_DEVICES 8

// The permission to show windows in a browser.
#define EXPRC_ALLOW_WINDOWS 16

// The pairwise sum, which is 0 for no rows.
#define EXPRC_REDUCE_SUM 1

// The product, which is 1 for no rows.
#define EXPRC_REDUCE_PRODUCT 2

// The mean. This and the next two are NaN for no rows.
#define EXPRC_REDUCE_MEAN 3

// The least.
#define EXPRC_REDUCE_MIN 4

// The greatest.
#define EXPRC_REDUCE_MAX 5

// The arity of a host function that takes any number of arguments.
#define EXPRC_VARIADIC -1

// Where the fault of an error lies.
typedef enum {
    // There is no error.
    EXPRC_ERROR_NONE,
    // The source is not a valid program.
    EXPRC_ERROR_COMPILE,
    // The program raised an error.
    EXPRC_ERROR_RUN,
    // The program reached a limit.
    EXPRC_ERROR_LIMIT,
    // The program was interrupted.
    EXPRC_ERROR_INTERRUPTED,
    // The request was wrong: a null pointer, say, or an input of the wrong type.
    EXPRC_ERROR_USAGE,
    // The system refused something, or the output was closed.
    EXPRC_ERROR_SYSTEM,
    // A fault in exprc itself.
    EXPRC_ERROR_INTERNAL,
} exprc_kind;

// Options, limits, permissions and the host's functions. Each formula and script keeps them as
// they were when it was compiled, and may outlive the engine.
typedef struct exprc_engine exprc_engine;

// A failure, with one or more diagnostics.
typedef struct exprc_error exprc_error;

// A program of named numbers, as machine code.
typedef struct exprc_formula exprc_formula;

// A handle by which one thread stops the runs of others.
typedef struct exprc_interrupt exprc_interrupt;

// Threads that share the rows of a table. The child of a `fork` must neither use nor free it.
typedef struct exprc_pool exprc_pool;

// The outcome of one call of a host function. It is valid only during that call.
typedef struct exprc_reply exprc_reply;

// A whole program as machine code. Each run starts afresh, with its own memory.
typedef struct exprc_script exprc_script;

// One error or warning. It and its strings belong to the error, formula or script that gave it.
typedef struct {
    // The cause, without its place.
    const char *message;
    // The whole report, with its source lines, as the `exprc` command prints it.
    const char *text;
    // What would probably help, or NULL.
    const char *hint;
    // The name of the warning, also of one that was denied, or NULL.
    const char *name;
    // The name of the source. If there is no place it is NULL, and the numbers are 0.
    const char *file;
    // The line, from 1.
    size_t line;
    // The character in that line, from 1.
    size_t column;
    // The line where the fault ends.
    size_t end_line;
    // The character just after its end, in that line.
    size_t end_column;
    // Whether the program can run regardless.
    bool is_warning;
} exprc_diagnostic;

// A function that must be cast to its own type, such as `double (*)(double, double)`.
typedef void (*exprc_function)(void);

// The numbers of one variable.
typedef struct {
    // The first of them.
    const double *numbers;
    // The table's number of rows, or 1 for a number that serves every row.
    size_t length;
} exprc_column;

// What a formula is evaluated over.
typedef struct {
    // A column for each of the formula's variables, in their order.
    const exprc_column *columns;
    // The number of columns.
    size_t count;
    // The number of rows.
    size_t rows;
    // The threads that share the rows, or NULL for the caller's alone.
    const exprc_pool *pool;
} exprc_table;

// Takes the rows that failed. Their results are NaN, and `exprc_formula_call` tells why.
typedef struct {
    // The caller's room for the indexes of the first of them, in order.
    size_t *rows;
    // How many indexes fit there, which may be 0.
    size_t capacity;
    // Is set to the number of rows that failed, which may be more.
    size_t count;
} exprc_failures;

// A host function of numbers. It gives its result, or calls `exprc_reply_fail`.
typedef double (*exprc_number_callback)(void *data,
                                        const double *numbers,
                                        size_t count,
                                        exprc_reply *reply);

// Releases the data of a host function.
typedef void (*exprc_release_callback)(void *data);

// A host function of any values, which come as a JSON array that is valid during the call. It
// calls `exprc_reply_json` or `exprc_reply_fail`, or else gives the missing value.
typedef void (*exprc_json_callback)(void *data, const char *arguments, exprc_reply *reply);

// Takes `length` bytes of what a script prints, which do not end in NUL. False stops the run.
typedef bool (*exprc_output_callback)(void *data, const char *bytes, size_t length);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library, such as "0.1.0". The string is static.
const char *exprc_version(void);

// The kind of an error, or `EXPRC_ERROR_NONE` for NULL.
exprc_kind exprc_error_kind(const exprc_error *error);

// The whole report, as the `exprc` command prints it, or "" for NULL. It belongs to the error.
const char *exprc_error_text(const exprc_error *error);

// One of its diagnostics, or NULL after the last. Errors come before warnings, and there is
// always one at index 0.
const exprc_diagnostic *exprc_error_diagnostic(const exprc_error *error, size_t index);

// Frees an error.
void exprc_error_free(exprc_error *error);

// Makes an engine that optimises, allows nothing and sets no limit. It does not fail.
exprc_engine *exprc_engine_new(void);

// Frees an engine.
void exprc_engine_free(exprc_engine *engine);

// Lets the optimiser change the rounding of results, or not.
bool exprc_engine_set_fast_math(exprc_engine *engine, bool fast_math, exprc_error **error);

// Accepts, or not, the syntax that PlanetCNC's own application adds to Expr.
bool exprc_engine_set_compat(exprc_engine *engine, bool compat, exprc_error **error);

// Compiles a large program on at most this many threads. The default, 0, is one for each core.
bool exprc_engine_set_compile_threads(exprc_engine *engine, size_t threads, exprc_error **error);

// Limits the time of each run, waiting included and compiling left out.
bool exprc_engine_set_timeout(exprc_engine *engine, double seconds, exprc_error **error);

// Limits the bytes that a run's values take.
bool exprc_engine_set_max_memory(exprc_engine *engine, size_t bytes, exprc_error **error);

// Limits the steps of each run: iterations of loops, calls, and the work of long built-ins.
bool exprc_engine_set_max_steps(exprc_engine *engine, uint64_t steps, exprc_error **error);

// Limits how many calls of a script's own functions may be under way at once.
bool exprc_engine_set_max_call_depth(exprc_engine *engine, uint64_t depth, exprc_error **error);

// Adds permissions, which are `EXPRC_ALLOW_` flags joined by `|`.
bool exprc_engine_allow(exprc_engine *engine, uint32_t permissions, exprc_error **error);

// Silences the warnings of this name, or all of them for "all".
bool exprc_engine_allow_warning(exprc_engine *engine, const char *name, exprc_error **error);

// Makes an error, or not, of each warning that is not allowed.
bool exprc_engine_set_deny_warnings(exprc_engine *engine, bool deny, exprc_error **error);

// Compiles a formula. Its variables are the names that it reads and never assigns, in the order
// of their first use.
//
// `language` is "math", "expr", "complexpr", "expreva", "expreva-tree" or "exprml". NULL stands
// for "math".
exprc_formula *exprc_formula_compile(const exprc_engine *engine,
                                     const char *language,
                                     const char *text,
                                     exprc_error **error);

// Compiles a formula of these `count` variables, in this order. Any other name is an error.
exprc_formula *exprc_formula_compile_with(const exprc_engine *engine,
                                          const char *language,
                                          const char *text,
                                          const char *const *variables,
                                          size_t count,
                                          exprc_error **error);

// Frees a formula and its code.
void exprc_formula_free(exprc_formula *formula);

// The number of its variables.
size_t exprc_formula_variable_count(const exprc_formula *formula);

// The name of a variable, or NULL after the last. It belongs to the formula.
const char *exprc_formula_variable(const exprc_formula *formula, size_t index);

// One of its warnings, or NULL after the last.
const exprc_diagnostic *exprc_formula_warning(const exprc_formula *formula, size_t index);

// Evaluates it, given a number for each variable, and stores the result in `value`.
bool exprc_formula_call(const exprc_formula *formula,
                        const double *numbers,
                        size_t count,
                        double *value,
                        exprc_error **error);

// The same, and stores the derivative by each variable in `partials`, which has room for `count`.
bool exprc_formula_gradient(const exprc_formula *formula,
                            const double *numbers,
                            size_t count,
                            double *value,
                            double *partials,
                            exprc_error **error);

// The formula as a plain `double f(double, ...)`, with a parameter for each variable. It gives NaN
// where `exprc_formula_call` gives an error, and is valid until the formula is freed.
//
// This fails for a formula that needs the runtime, as one that calls the host's functions does.
exprc_function exprc_formula_function(const exprc_formula *formula, exprc_error **error);

// Evaluates a formula for each row, into `out`, which has room for them all. It may overlap a
// column, which is then copied first.
//
// If `failures` is NULL, a row that fails makes the call fail with that row's error. The other
// rows have their results all the same.
bool exprc_formula_columns(const exprc_formula *formula,
                           const exprc_table *table,
                           double *out,
                           exprc_failures *failures,
                           exprc_error **error);

// The same, and in that pass fills `partials`, which has a column for each variable, with the
// derivatives. No two outputs may overlap.
bool exprc_formula_gradient_columns(const exprc_formula *formula,
                                    const exprc_table *table,
                                    double *out,
                                    double *const *partials,
                                    exprc_failures *failures,
                                    exprc_error **error);

// Combines the results of all rows into `value`, by one of the `EXPRC_REDUCE_` constants. It has
// the same bits on any number of threads. A row that is NaN, or that fails, makes it NaN.
//
// At least one column must have a number for each row. `failures` is as for
// `exprc_formula_columns`.
bool exprc_formula_reduce(const exprc_formula *formula,
                          const exprc_table *table,
                          uint32_t reduction,
                          double *value,
                          exprc_failures *failures,
                          exprc_error **error);

// Starts this many threads, up to 4096, or for 0 one for each core.
exprc_pool *exprc_pool_new(size_t threads, exprc_error **error);

// Frees a pool. Its threads have ended when this returns.
void exprc_pool_free(exprc_pool *pool);

// Adds a function of numbers that every language can call, unless a program defines that name.
//
// `arity` is from 0 to 8, or `EXPRC_VARIADIC`. ExprML passes arguments in the order written,
// unless `name` lists the parameters, as in "clamp(value, low, high)". If it `is_pure`, and not
// variadic, the optimiser may merge, move or drop its calls.
//
// `data` goes to each call. `release` may be NULL. Otherwise it is called once: when the engine
// and all that it has compiled are freed, or at once if this fails.
bool exprc_engine_add_function(exprc_engine *engine,
                               const char *name,
                               int32_t arity,
                               bool is_pure,
                               exprc_number_callback callback,
                               void *data,
                               exprc_release_callback release,
                               exprc_error **error);

// Adds a function that takes any values, in the order written, and gives any value. `data` and
// `release` are as for `exprc_engine_add_function`.
bool exprc_engine_add_json_function(exprc_engine *engine,
                                    const char *name,
                                    exprc_json_callback callback,
                                    void *data,
                                    exprc_release_callback release,
                                    exprc_error **error);

// Gives the result of an `exprc_json_callback`. If it is not JSON, the call fails.
void exprc_reply_json(exprc_reply *reply, const char *json);

// Makes the call fail once the callback returns, with this message and the place of the call.
void exprc_reply_fail(exprc_reply *reply, const char *message);

// Makes a handle that has interrupted nothing. It does not fail.
exprc_interrupt *exprc_interrupt_new(void);

// Lets `interrupt` stop the runs of what this engine compiles from now on.
bool exprc_engine_set_interrupt(exprc_engine *engine,
                                const exprc_interrupt *interrupt,
                                exprc_error **error);

// Stops the runs under this handle, those that start later included. It takes a lock, so a signal
// handler must not call it.
void exprc_interrupt_raise(const exprc_interrupt *interrupt);

// Lets runs start again.
void exprc_interrupt_reset(const exprc_interrupt *interrupt);

// Frees a handle, which engines, formulas and scripts may outlive.
void exprc_interrupt_free(exprc_interrupt *interrupt);

// Compiles a script, whose value is that of its last expression. Its last `;` is optional.
//
// `language` is as for `exprc_formula_compile`. `name` is what diagnostics call the script, and
// may be NULL. `inputs` is NULL or a JSON object with a default for each variable that the host
// supplies. The script is compiled for their types.
exprc_script *exprc_script_compile(const exprc_engine *engine,
                                   const char *language,
                                   const char *name,
                                   const char *text,
                                   const char *inputs,
                                   exprc_error **error);

// Frees a script and its code.
void exprc_script_free(exprc_script *script);

// One of its warnings, or NULL after the last.
const exprc_diagnostic *exprc_script_warning(const exprc_script *script, size_t index);

// Runs a script. `inputs` is NULL or a JSON object with other values for some of its inputs.
//
// What it prints goes to `output`, with `data`. If `output` is NULL it goes to file descriptor 1,
// past the buffer of C's `stdout`.
//
// Unless `value` is NULL, success stores the script's value there as JSON, which the caller frees
// with `exprc_string_free`. A value that JSON lacks, such as NaN or a function, is then an error.
bool exprc_script_run(const exprc_script *script,
                      const char *inputs,
                      exprc_output_callback output,
                      void *data,
                      char **value,
                      exprc_error **error);

// Frees a string that `exprc_script_run` gave. Its length must not have been changed.
void exprc_string_free(char *string);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* EXPRC_H */
