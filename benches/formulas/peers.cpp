// The contenders for one value, behind C functions for compare.py. The loops mirror contender.rs.

#include <cmath>
#include <cstddef>
#include <cstdio>
#include <memory>

#include <exprtk.hpp>
#include <muParser.h>

struct Rows {
    const double *x, *y, *z;
    double *out;
    size_t count, passes;
};

template <typename Call> static void each_row(const Rows *rows, Call call) {
    const Rows own = *rows;
    for (size_t row = 0; row < own.count; row++)
        own.out[row] = call(own.x[row], own.y[row], own.z[row]);
}

// A parser is costly to make, so one serves every formula, as ExprTk's manual advises.
static struct ExprTk {
    double x, y, z;
    exprtk::symbol_table<double> symbols;
    exprtk::parser<double> parser;

    ExprTk() {
        symbols.add_variable("x", x);
        symbols.add_variable("y", y);
        symbols.add_variable("z", z);
    }
} tk;

struct MuParser {
    double x = 1, y = 1, z = 1;
    mu::Parser parser;
};

extern "C" {

void pointer_calls(double (*function)(double, double, double), const Rows *rows) {
    each_row(rows, function);
}

exprtk::expression<double> *exprtk_compile(const char *text) {
    auto formula = std::make_unique<exprtk::expression<double>>();
    formula->register_symbol_table(tk.symbols);
    if (tk.parser.compile(text, *formula))
        return formula.release();
    fprintf(stderr, "%s\n", tk.parser.error().c_str());
    return nullptr;
}

void exprtk_free(exprtk::expression<double> *formula) { delete formula; }

void exprtk_calls(const exprtk::expression<double> *formula, const Rows *rows) {
    each_row(rows, [formula](double x, double y, double z) {
        tk.x = x, tk.y = y, tk.z = z;
        return formula->value();
    });
}

MuParser *muparser_compile(const char *text) try {
    auto formula = std::make_unique<MuParser>();
    formula->parser.DefineVar("x", &formula->x);
    formula->parser.DefineVar("y", &formula->y);
    formula->parser.DefineVar("z", &formula->z);
    formula->parser.DefineFun("fmod", static_cast<double (*)(double, double)>(std::fmod));
    formula->parser.DefineFun("floor", static_cast<double (*)(double)>(std::floor));
    formula->parser.SetExpr(text);
    formula->parser.Eval();
    return formula.release();
} catch (const mu::Parser::exception_type &error) {
    fprintf(stderr, "%s\n", error.GetMsg().c_str());
    return nullptr;
}

void muparser_calls(MuParser *formula, const Rows *rows) {
    each_row(rows, [formula](double x, double y, double z) {
        formula->x = x, formula->y = y, formula->z = z;
        return formula->parser.Eval();
    });
}
}
