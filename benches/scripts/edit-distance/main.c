// Edit distances between N pairs of 300-letter texts, each through a table of rows.
#define N 200
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static long seed = 1;

static char *strand(int length) {
    char *text = calloc(length + 1, 1);
    for (int i = 0; i < length; i++) {
        seed = seed * 16807 % 2147483647;
        text[i] = "ACGT"[seed % 4];
    }
    return text;
}

static int min(int a, int b) { return a < b ? a : b; }

static int distance(const char *a, const char *b) {
    int rows = strlen(a), columns = strlen(b);
    int **table = malloc((rows + 1) * sizeof *table);
    for (int i = 0; i <= rows; i++) {
        table[i] = malloc((columns + 1) * sizeof **table);
        for (int j = 0; j <= columns; j++) table[i][j] = i + j;
    }
    for (int i = 1; i <= rows; i++)
        for (int j = 1; j <= columns; j++) {
            int cost = a[i - 1] == b[j - 1] ? 0 : 1;
            int gap = min(table[i - 1][j], table[i][j - 1]) + 1;
            table[i][j] = min(gap, table[i - 1][j - 1] + cost);
        }
    int result = table[rows][columns];
    for (int i = 0; i <= rows; i++) free(table[i]);
    free(table);
    return result;
}

int main(void) {
    long total = 0;
    for (int pair = 0; pair < N; pair++) {
        char *first = strand(300), *second = strand(300);
        total += distance(first, second);
        free(first);
        free(second);
    }
    printf("%ld\n", total);
}
