/* exprc build shapes.expr --emit lib -o libshapes.a && cc main.c libshapes.a -lm && ./a.out */

#include <stdio.h>

#include "libshapes.h"

#define ROWS 1001

int main(void) {
    printf("plate: %.3f kg\n", plate_mass(200, 100, 5));
    printf("ellipse: %.6f\n", ellipse(3, 2));
    printf("chord: %.6f\n", chord(10, 1));

    static double a[ROWS], b[ROWS], c[ROWS], areas[ROWS];
    for (int row = 0; row < ROWS; row++)
        a[row] = 3, b[row] = 4, c[row] = 3 + row / 200.0;
    size_t failed = triangle_columns(a, b, c, areas, ROWS);
    printf("triangles: %g at 5, %g at 8, %zu impossible\n", areas[400], areas[1000], failed);
    return 0;
}
