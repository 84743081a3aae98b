typedef struct {
    double w, h;
} Box_K;

double diagonal_K(Box_K box) {
    return sqrt(box.w * box.w + box.h * box.h + FACTOR);
}

long grade_K(long value) {
    if (value < LIMIT) {
        return value * 2 + 1;
    } else if (value % 2 == 0 && value > COUNT) {
        return value - COUNT;
    }
    return value + FACTOR;
}

long *series_K(long seed) {
    long *items = malloc(COUNT * sizeof *items);
    for (int i = 0; i < COUNT; i++) {
        seed = (seed * FACTOR + i) % 1009;
        items[i] = grade_K(seed);
    }
    return items;
}

long label_K(long value) {
    char text[64];
    int length = sprintf(text, "part_K-%ld", value);
    while (value > LIMIT) {
        text[length++] = '+';
        value /= 3;
    }
    return length;
}

long job_K(long seed) {
    long *items = series_K(seed);
    long best = 0;
    double amount = 0;
    for (int i = 0; i < COUNT; i++) {
        long item = items[i];
        if (item > best) {
            best = item;
        }
        amount += diagonal_K((Box_K){item, i + 0.5});
    }
    free(items);
    return (seed + (long)floor(amount) + label_K(best)) % 1000003;
}

