// Prices N orders: makes a record for each line, keeps those in stock, and sums them.
#define N 400000
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { const char *kind; double price, stock; } Part;
typedef struct { double count, net; } Line;

static const Part catalogue[] = {
    {"bolt", 25, 900}, {"plate", 840, 40}, {"bolt", 35, 0},   {"tool", 4150, 12},
    {"plate", 1260, 25}, {"bolt", 15, 500}, {"tool", 2990, 30}, {"sheet", 615, 60},
};

static double discount(const char *kind, double count) {
    if (strcmp(kind, "bolt") == 0 && count >= 20) return 0.75;
    return count >= 10 ? 0.875 : 1;
}

static double invoice(long order) {
    Line *lines = malloc(8 * sizeof *lines);
    int size = 0;
    for (int i = 0; i < 8; i++) {
        const Part *part = &catalogue[i];
        double count = (order + i * 17) % 47;
        if (count <= part->stock)
            lines[size++] = (Line){count, count * part->price * discount(part->kind, count)};
    }
    double sum = 0;
    for (int i = 0; i < size; i++) sum += lines[i].net + lines[i].count * 2;
    free(lines);
    return floor(sum);
}

int main(void) {
    double total = 0;
    for (long order = 0; order < N; order++) total += invoice(order);
    printf("%.0f\n", total);
}
