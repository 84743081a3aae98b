// Writes a G-code program of N blocks, parses it, plans its speeds and estimates each tool's time.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define N 100000
#define ACCELERATION 400
#define RAPID 6000
#define ARC_STEP 0.2
static long seed = 2024;
static int rnd(int n) { seed = seed * 16807 % 2147483647; return seed % n; }

static char *write_program(int count) {
    char *text = malloc(count * 80L), *p = text;
    int x = 0, y = 0;
    for (int n = 0; n < count; n++) {
        int kind = rnd(100);
        p += sprintf(p, n ? "\nN%d" : "N%d", n);
        if (n % 2000 == 0) p += sprintf(p, " T%d M6 (change the tool)", 1 + rnd(6));
        else if (kind < 8) {
            x = rnd(300000); y = rnd(200000);
            p += sprintf(p, " G0 X%.3f Y%.3f Z%.3f", x / 1000.0, y / 1000.0, 5.0);
        } else if (kind < 16) p += sprintf(p, " G1 Z%.3f F300 ; plunge", (-1 - rnd(3000)) / 1000.0);
        else if (kind < 30) {
            int i = 500 + rnd(8000), j = rnd(8000) - 4000, turn = kind % 2 == 0 ? 1 : -1;
            x += i + turn * j; y += j - turn * i;
            p += sprintf(p, " G%d X%.3f Y%.3f I%.3f J%.3f", turn > 0 ? 3 : 2, x / 1000.0, y / 1000.0, i / 1000.0, j / 1000.0);
        } else {
            x += rnd(4001) - 2000; y += rnd(4001) - 2000;
            p += sprintf(p, " G1 X%.3f Y%.3f", x / 1000.0, y / 1000.0);
            if (kind < 45) p += sprintf(p, " F%d", 600 + 100 * rnd(20));
        }
    }
    return text;
}

typedef struct { char has[26]; double value[26]; } Words;
static void parse_block(char *line, Words *words) {
    memset(words->has, 0, sizeof words->has);
    while (*line) {
        char letter = *line++;
        if (letter == ';') break;
        if (letter == '(') line = strchr(line, ')') + 1;
        else if (letter != ' ') { words->has[letter - 'A'] = 1; words->value[letter - 'A'] = strtod(line, &line); }
    }
}
static double get(Words *words, char letter, double fallback) { return words->has[letter - 'A'] ? words->value[letter - 'A'] : fallback; }

typedef struct { double length, ux, uy, uz, speed, entry; int tool; } Move;
typedef struct { double x, y, z, feed; int mode, tool, count, capacity; Move *moves; } Machine;
static double reach(Move *move, double speed) { return sqrt(speed * speed + 2 * ACCELERATION * move->length); }
static double seconds(Move *move, double exit) {
    double ends = move->entry * move->entry + exit * exit;
    double peak = fmin(move->speed, sqrt(ACCELERATION * move->length + ends / 2));
    double ramps = (2 * peak * peak - ends) / (2 * ACCELERATION);
    return (2 * peak - move->entry - exit) / ACCELERATION + (move->length - ramps) / peak;
}

static void line_to(Machine *m, double x, double y, double z, double feed) {
    double dx = x - m->x, dy = y - m->y, dz = z - m->z, length = sqrt(dx * dx + dy * dy + dz * dz);
    if (length > 0) {
        if (m->count == m->capacity) m->moves = realloc(m->moves, (m->capacity = 2 * m->capacity + 16) * sizeof(Move));
        m->moves[m->count++] = (Move){length, dx / length, dy / length, dz / length, feed / 60, 0, m->tool};
    }
    m->x = x; m->y = y; m->z = z;
}
static void arc_to(Machine *m, double x, double y, double i, double j) {
    double cx = m->x + i, cy = m->y + j, radius = hypot(i, j), start = atan2(-j, -i), sweep = atan2(y - cy, x - cx) - start;
    if (m->mode == 3 && sweep < 0) sweep += 2 * M_PI;
    if (m->mode == 2 && sweep > 0) sweep -= 2 * M_PI;
    int steps = ceil(fabs(sweep) / ARC_STEP);
    for (int s = 1; s < steps; s++) {
        double angle = start + sweep * s / steps;
        line_to(m, cx + radius * cos(angle), cy + radius * sin(angle), m->z, m->feed);
    }
    line_to(m, x, y, m->z, m->feed);
}
static void execute(Machine *m, Words *words) {
    m->mode = get(words, 'G', m->mode);
    m->feed = get(words, 'F', m->feed);
    m->tool = get(words, 'T', m->tool);
    double x = get(words, 'X', m->x), y = get(words, 'Y', m->y);
    if (words->has['I' - 'A']) arc_to(m, x, y, get(words, 'I', 0), get(words, 'J', 0));
    else line_to(m, x, y, get(words, 'Z', m->z), m->mode == 0 ? RAPID : m->feed);
}

static void plan(Move *moves, int count) {
    for (Move *a = moves, *b = moves + 1; b < moves + count; a++, b++)
        b->entry = fmin(a->speed, b->speed) * fmax(0, a->ux * b->ux + a->uy * b->uy + a->uz * b->uz);
    double exit = 0;
    for (int i = count - 1; i >= 0; i--) exit = moves[i].entry = fmin(moves[i].entry, reach(&moves[i], exit));
    for (int i = 1; i < count; i++) moves[i].entry = fmin(moves[i].entry, reach(&moves[i - 1], moves[i - 1].entry));
}

int main(void) {
    char *program = write_program(N);
    size_t characters = strlen(program);
    Machine machine = {.feed = 600};
    Words words;
    for (char *block = strtok(program, "\n"); block; block = strtok(NULL, "\n")) { parse_block(block, &words); execute(&machine, &words); }
    Move *path = machine.moves;
    plan(path, machine.count);

    double lengths[7] = {0}, times[7] = {0};
    for (int m = 0; m < machine.count; m++) {
        lengths[path[m].tool] += path[m].length;
        times[path[m].tool] += seconds(&path[m], m + 1 < machine.count ? path[m + 1].entry : 0);
    }
    printf("%zu characters, %d moves\n", characters, machine.count);
    for (int t = 1; t <= 6; t++) printf("T%d: %.0f mm in %.0f s\n", t, floor(lengths[t]), floor(times[t]));
}
