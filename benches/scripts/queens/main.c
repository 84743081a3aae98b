// Counts the ways to place N queens by backtracking, checking each against those above it.
#define N 12
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static int placed[N];

static bool is_safe(int row, int column) {
    for (int above = 0; above < row; above++)
        if (placed[above] == column || abs(placed[above] - column) == row - above) return false;
    return true;
}

static long solve(int row) {
    if (row == N) return 1;
    long ways = 0;
    for (int column = 0; column < N; column++)
        if (is_safe(row, column)) {
            placed[row] = column;
            ways += solve(row + 1);
        }
    return ways;
}

int main(void) { printf("%ld\n", solve(0)); }
