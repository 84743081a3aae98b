// Pours grains over pegs for N steps. A grid of cells finds the grains that touch.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#define N 1500
#define WIDTH 60
#define HEIGHT 40
#define DT 0.02
#define GRAVITY 9.8
#define STIFFNESS 600
#define DAMPING 4
static long seed = 1827;
static int rnd(int n) { seed = seed * 16807 % 2147483647; return seed % n; }

typedef struct { double x, y, radius, vx, vy, fx, fy; int life; } Body;
typedef struct { Body **items; int size, capacity; } List;
static void add(List *list, Body *body) {
    if (list->size == list->capacity) list->items = realloc(list->items, (list->capacity = 2 * list->capacity + 8) * sizeof body);
    list->items[list->size++] = body;
}

static Body *new_grain(void) {
    Body *g = calloc(1, sizeof *g);
    g->x = 20 + rnd(2000) / 100.0; g->y = 38; g->vx = (rnd(200) - 100) / 50.0;
    g->radius = 0.35 + rnd(15) / 100.0; g->life = 300 + rnd(300);
    return g;
}
static void repel(Body *g, Body *from, double force) { g->fx += force * (g->x - from->x); g->fy += force * (g->y - from->y); }
static void advance(Body *g) {
    g->vx += g->fx * DT; g->vy += (g->fy - GRAVITY) * DT;
    g->x += g->vx * DT; g->y += g->vy * DT;
    g->fx = g->fy = 0;
    if (g->x < g->radius) { g->x = g->radius; g->vx *= -0.5; }
    if (g->x > WIDTH - g->radius) { g->x = WIDTH - g->radius; g->vx *= -0.5; }
    if (g->y < g->radius) { g->y = g->radius; g->vy *= -0.5; }
    if (g->y > HEIGHT - g->radius) { g->y = HEIGHT - g->radius; g->vy *= -0.5; }
    g->life--;
}

static long contacts;
static double repulsion(Body *a, Body *b) {
    double dx = a->x - b->x, dy = a->y - b->y, reach = a->radius + b->radius, square = dx * dx + dy * dy;
    if (square >= reach * reach || square == 0) return 0;
    contacts++;
    double distance = sqrt(square), parting = ((a->vx - b->vx) * dx + (a->vy - b->vy) * dy) / distance;
    return (STIFFNESS * (reach - distance) - DAMPING * parting) / distance;
}

static List cells[WIDTH * HEIGHT], grains;
static Body pegs[] = {{30, 26, 3}, {22, 17, 2.5}, {38, 17, 2.5}, {30, 9, 2}};
static List near(int column, int row) {
    List found = {0};
    for (int r = row > 0 ? row - 1 : 0; r < HEIGHT && r <= row + 1; r++)
        for (int c = column > 0 ? column - 1 : 0; c < WIDTH && c <= column + 1; c++)
            for (int i = 0; i < cells[r * WIDTH + c].size; i++) add(&found, cells[r * WIDTH + c].items[i]);
    return found;
}

static void step(void) {
    for (int i = 0; i < 3; i++) add(&grains, new_grain());
    for (int i = 0; i < WIDTH * HEIGHT; i++) cells[i].size = 0;
    for (int i = 0; i < grains.size; i++) {
        Body *grain = grains.items[i];
        int column = grain->x, row = grain->y;
        List others = near(column, row);
        for (int n = 0; n < others.size; n++) {
            double force = repulsion(grain, others.items[n]);
            if (force != 0) { repel(grain, others.items[n], force); repel(others.items[n], grain, force); }
        }
        free(others.items);
        for (int p = 0; p < 4; p++) repel(grain, &pegs[p], repulsion(grain, &pegs[p]));
        add(&cells[row * WIDTH + column], grain);
    }
    int alive = 0;
    for (int i = 0; i < grains.size; i++) {
        advance(grains.items[i]);
        if (grains.items[i]->life > 0) grains.items[alive++] = grains.items[i]; else free(grains.items[i]);
    }
    grains.size = alive;
}

int main(void) {
    for (int n = 0; n < N; n++) step();
    double energy = 0;
    int bins[10] = {0};
    for (int i = 0; i < grains.size; i++) {
        Body *g = grains.items[i];
        energy += (g->vx * g->vx + g->vy * g->vy) / 2 + GRAVITY * g->y;
        bins[(int)(g->x / 6)]++;
    }
    printf("%d grains, %ld contacts, energy %.0f\n", grains.size, contacts, floor(energy));
    for (int i = 0; i < 10; i++) printf(i < 9 ? "%d " : "%d\n", bins[i]);
}
