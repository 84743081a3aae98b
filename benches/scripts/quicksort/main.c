// Sorts N pseudo-random numbers in place, and prints a weighted sum of the result.
#define N 1200000
#include <stdio.h>
#include <stdlib.h>

static void sort(double *items, long low, long high) {
    if (low >= high) return;
    double pivot = items[(low + high) / 2];
    long i = low, j = high;
    while (i <= j) {
        while (items[i] < pivot) i++;
        while (items[j] > pivot) j--;
        if (i <= j) {
            double held = items[i];
            items[i++] = items[j];
            items[j--] = held;
        }
    }
    sort(items, low, j);
    sort(items, i, high);
}

int main(void) {
    double *values = malloc(N * sizeof *values);
    long seed = 1;
    for (long k = 0; k < N; k++) {
        seed = seed * 16807 % 2147483647;
        values[k] = seed % 1000000 / 8.0;
    }
    sort(values, 0, N - 1);
    double total = 0;
    for (long k = 0; k < N; k++) total += values[k] * (k % 7);
    printf("%ld\n", (long)total);
}
