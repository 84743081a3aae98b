// N generations of Conway's Life on a 120 x 120 grid whose edges wrap round.
#define N 500
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 120 };

static int neighbours(const int *cells, int x, int y) {
    int count = 0;
    for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++)
            if (dx != 0 || dy != 0)
                count += cells[(y + dy + SIDE) % SIDE * SIDE + (x + dx + SIDE) % SIDE];
    return count;
}

int main(void) {
    int *grid = malloc(SIDE * SIDE * sizeof *grid);
    long seed = 1, lived = 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        seed = seed * 16807 % 2147483647;
        grid[i] = seed % 3 == 0;
    }
    for (int generation = 0; generation < N; generation++) {
        int *next = malloc(SIDE * SIDE * sizeof *next);
        for (int y = 0; y < SIDE; y++)
            for (int x = 0; x < SIDE; x++) {
                int near = neighbours(grid, x, y);
                int alive = near == 3 || (near == 2 && grid[y * SIDE + x] == 1);
                next[y * SIDE + x] = alive;
                lived += alive;
            }
        free(grid);
        grid = next;
    }
    printf("%ld\n", lived);
}
