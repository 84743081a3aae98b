// Breadth-first searches from N starts in a random graph of 20,000 nodes.
#define N 100
#include <stdio.h>
#include <stdlib.h>

enum { NODES = 20000 };
typedef struct { int *items, size; } List;
static List links[NODES];
static long seed = 1;

static int pick(int n) {
    seed = seed * 16807 % 2147483647;
    return seed % n;
}

static void add(List *list, int item) {
    list->items = realloc(list->items, (list->size + 1) * sizeof item);
    list->items[list->size++] = item;
}

static long total_hops(int start) {
    int *hops = malloc(NODES * sizeof *hops), *queue = malloc(NODES * sizeof *queue), size = 0;
    for (int i = 0; i < NODES; i++) hops[i] = -1;
    hops[start] = 0;
    queue[size++] = start;
    long sum = 0;
    for (int head = 0; head < size; head++) {
        int node = queue[head];
        sum += hops[node];
        for (int k = 0; k < links[node].size; k++) {
            int other = links[node].items[k];
            if (hops[other] < 0) {
                hops[other] = hops[node] + 1;
                queue[size++] = other;
            }
        }
    }
    free(hops);
    free(queue);
    return sum;
}

int main(void) {
    for (int edge = 0; edge < 2 * NODES; edge++) {
        int a = pick(NODES), b = pick(NODES);
        add(&links[a], b);
        add(&links[b], a);
    }
    long total = 0;
    for (int search = 0; search < N; search++) total += total_hops(pick(NODES));
    printf("%ld\n", total);
}
