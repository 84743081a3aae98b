// A class in the style of muParser's, on exprc's C interface: variables are bound by address,
// functions are any callables, and errors are exceptions.
#pragma once

#include <exprc.h>

#include <functional>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

class ParserError : public std::runtime_error {
public:
    explicit ParserError(const exprc_diagnostic &found)
        : std::runtime_error(found.message), report(found.text), column(found.column) {}

    std::string report;
    size_t column;
};

class Parser {
public:
    using Function = std::function<double(const double *numbers, size_t count)>;

    void DefineVar(const std::string &name, const double *address) {
        variables[name] = address;
        formula.reset();
    }

    void DefineFun(const std::string &name, int arity, Function function) {
        auto release = [](void *data) { delete static_cast<Function *>(data); };
        checked(exprc_engine_add_function, engine.get(), name.c_str(), arity, false, call,
                new Function(std::move(function)), release);
        formula.reset();
    }

    void SetExpr(const std::string &expression) {
        text = expression;
        formula.reset();
    }

    // The names that the expression needs, whether they are defined or not.
    std::vector<std::string> GetUsedVar() const {
        Formula found(checked(exprc_formula_compile, engine.get(), "math", text.c_str()));
        std::vector<std::string> names;
        while (const char *name = exprc_formula_variable(found.get(), names.size())) {
            names.push_back(name);
        }
        return names;
    }

    double Eval() {
        const exprc_formula *code = compiled();
        numbers.clear();
        for (const auto &variable : variables) numbers.push_back(*variable.second);
        double value;
        checked(exprc_formula_call, code, numbers.data(), numbers.size(), &value);
        return value;
    }

    // The bulk mode, in which each variable's address is that of an array.
    void Eval(double *results, size_t rows) {
        std::vector<exprc_column> columns;
        for (const auto &variable : variables) columns.push_back({variable.second, rows});
        exprc_table table = {columns.data(), columns.size(), rows, nullptr};
        checked(exprc_formula_columns, compiled(), &table, results, nullptr);
    }

private:
    struct Free {
        void operator()(exprc_engine *object) const { exprc_engine_free(object); }
        void operator()(exprc_formula *object) const { exprc_formula_free(object); }
        void operator()(exprc_error *object) const { exprc_error_free(object); }
    };
    using Formula = std::unique_ptr<exprc_formula, Free>;

    // Calls a function of exprc that can fail, and throws its error.
    template <class Result, class... Parameters, class... Arguments>
    static Result checked(Result (*function)(Parameters...), Arguments... arguments) {
        exprc_error *error = nullptr;
        Result result = function(arguments..., &error);
        std::unique_ptr<exprc_error, Free> owner(error);
        if (error) throw ParserError(*exprc_error_diagnostic(error, 0));
        return result;
    }

    // No exception may pass through exprc, so it becomes an error of the formula.
    static double call(void *data, const double *numbers, size_t count, exprc_reply *reply) {
        try {
            return (*static_cast<Function *>(data))(numbers, count);
        } catch (const std::exception &exception) {
            exprc_reply_fail(reply, exception.what());
        } catch (...) {
            exprc_reply_fail(reply, "the function threw an exception");
        }
        return 0;
    }

    const exprc_formula *compiled() {
        if (!formula) {
            std::vector<const char *> names;
            for (const auto &variable : variables) names.push_back(variable.first.c_str());
            formula.reset(checked(exprc_formula_compile_with, engine.get(), "math", text.c_str(),
                                  names.data(), names.size()));
        }
        return formula.get();
    }

    std::unique_ptr<exprc_engine, Free> engine{exprc_engine_new()};
    Formula formula;
    std::string text;
    std::map<std::string, const double *> variables;
    std::vector<double> numbers;
};
