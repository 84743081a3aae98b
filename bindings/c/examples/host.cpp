// A host that is written as it would be for muParser. It prints host.out.
//
//     c++ host.cpp $(pkg-config --cflags --libs exprc) -o host

#include <iostream>
#include <numeric>

#include "parser.hpp"

static void show(Parser &parser, const std::string &expression) {
    try {
        parser.SetExpr(expression);
        double value = parser.Eval();
        std::cout << expression << " = " << value << "\n";
    } catch (const ParserError &error) {
        std::cout << expression << " fails at column " << error.column << ": " << error.what()
                  << "\n";
    }
}

int main() {
    double width[] = {3, 5, 8}, height[] = {4, 12, 15};
    std::vector<double> prices = {2.5, 4};

    Parser parser;
    parser.DefineVar("width", width);
    parser.DefineVar("height", height);
    parser.DefineFun("total", EXPRC_VARIADIC, [](const double *numbers, size_t count) {
        return std::accumulate(numbers, numbers + count, 0.0);
    });
    parser.DefineFun("price", 1, [&](const double *numbers, size_t) {
        if (numbers[0] != 0 && numbers[0] != 1) throw std::out_of_range("there is no such grade");
        return prices[static_cast<size_t>(numbers[0])];
    });

    show(parser, "width * height * price(1)");
    show(parser, "total(width, height, 10)");
    show(parser, "2 * price(7)");
    show(parser, "2 * widht");
    show(parser, "sqrt(width^2 + height^2)");

    // The expression is compiled once, and reads its variables at each call.
    width[0] = 7.5;
    std::cout << "with another width: " << parser.Eval() << "\n";

    double diagonals[3];
    parser.Eval(diagonals, 3);
    std::cout << "in bulk:";
    for (double diagonal : diagonals) std::cout << " " << diagonal;

    parser.SetExpr("rate * price(0) + width");
    std::cout << "\nvariables:";
    for (const std::string &name : parser.GetUsedVar()) std::cout << " " << name;
    std::cout << "\n";
}
