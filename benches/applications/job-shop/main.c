// Simulates a workshop while N jobs pass through it: a heap of events, and a queue at each station.
#include <stdio.h>
#include <stdlib.h>
#define N 150000
static long seed = 1913;
static int rnd(int n) { seed = seed * 16807 % 2147483647; return seed % n; }

enum { SAW, LATHE, MILL, DRILL, GRINDER, INSPECTION };
typedef struct { const char *name; int steps, route[5]; long finished, lead_time; } Product;
typedef struct Job { Product *product; int step; long released, queued; struct Job *next; } Job;
typedef struct { const char *name; int idle, minutes, queued, longest; long served, waited; Job *head, *tail; } Station;
typedef enum { ARRIVE, FINISH, DELIVER, REPAIR } Kind;
typedef struct { long time, order; Kind kind; Station *station; Job *job; } Event;

static Event *events;
static int count, capacity;
static long now, scheduled, arrived, reworked, breakdowns;
static int before(Event *a, Event *b) { return a->time < b->time || (a->time == b->time && a->order < b->order); }
static void schedule(int delay, Kind kind, Station *station, Job *job) {
    Event event = {now + delay, scheduled++, kind, station, job};
    if (count == capacity) events = realloc(events, (capacity = 2 * capacity + 16) * sizeof *events);
    int i = count++;
    for (; i > 0 && before(&event, &events[(i - 1) / 2]); i = (i - 1) / 2) events[i] = events[(i - 1) / 2];
    events[i] = event;
}
static Event next_event(void) {
    Event first = events[0], moved = events[--count];
    int i = 0;
    for (int child = 1; child < count; i = child, child = 2 * i + 1) {
        if (child + 1 < count && before(&events[child + 1], &events[child])) child++;
        if (before(&moved, &events[child])) break;
        events[i] = events[child];
    }
    events[i] = moved;
    return first;
}

static Station stations[] = {{"saw", 2, 9}, {"lathe", 4, 24}, {"mill", 6, 28}, {"drill", 2, 11}, {"grinder", 3, 25}, {"inspection", 2, 7}};
static Product products[] = {
    {"shaft", 4, {SAW, LATHE, GRINDER, INSPECTION}},
    {"bracket", 4, {SAW, MILL, DRILL, INSPECTION}},
    {"housing", 5, {MILL, LATHE, MILL, DRILL, INSPECTION}},
    {"gear", 5, {SAW, LATHE, MILL, GRINDER, INSPECTION}},
};

static void dispatch(Station *station) {
    while (station->idle > 0 && station->queued > 0) {
        Job *job = station->head;
        station->head = job->next;
        station->queued--; station->idle--; station->served++; station->waited += now - job->queued;
        schedule(1 + rnd(2 * station->minutes), FINISH, station, job);
    }
}
static void release(Station *station) { station->idle++; dispatch(station); }
static void route(Job *job) {
    Product *product = job->product;
    if (job->step < product->steps) {
        Station *station = &stations[product->route[job->step]];
        job->queued = now;
        if (station->queued++) station->tail->next = job; else station->head = job;
        station->tail = job;
        if (station->queued > station->longest) station->longest = station->queued;
        dispatch(station);
    } else { product->finished++; product->lead_time += now - job->released; free(job); }
}
static void finish(Station *station, Job *job) {
    if (station == &stations[INSPECTION] && rnd(10) == 0) { reworked++; job->step--; } else job->step++;
    schedule(2 + rnd(6), DELIVER, NULL, job);
    if (rnd(200) == 0) { breakdowns++; schedule(30 + rnd(120), REPAIR, station, NULL); } else release(station);
}
static void arrive(void) {
    Job *job = malloc(sizeof *job);
    *job = (Job){&products[rnd(4)], 0, now};
    route(job);
    if (++arrived < N) schedule(1 + rnd(11), ARRIVE, NULL, NULL);
}

int main(void) {
    schedule(0, ARRIVE, NULL, NULL);
    while (count > 0) {
        Event event = next_event();
        now = event.time;
        switch (event.kind) {
        case ARRIVE: arrive(); break;
        case FINISH: finish(event.station, event.job); break;
        case DELIVER: route(event.job); break;
        case REPAIR: release(event.station); break;
        }
    }
    printf("%ld events in %ld minutes, %ld reworked, %ld breakdowns\n", scheduled, now, reworked, breakdowns);
    for (Station *s = stations; s < stations + 6; s++) printf("%s: served %ld, waited %ld, longest queue %d\n", s->name, s->served, s->waited, s->longest);
    for (Product *p = products; p < products + 4; p++) printf("%s: %ld in %ld minutes each\n", p->name, p->finished, p->lead_time / p->finished);
}
