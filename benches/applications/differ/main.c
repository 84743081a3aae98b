// Revises a document N times. Each time it wraps the text, finds the changed lines by Myers's
// algorithm, writes a patch, and applies that to the old lines.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define N 200
#define WIDTH 60
#define CONTEXT 2
static long seed = 1986;
static int rnd(int n) { seed = seed * 16807 % 2147483647; return seed % n; }

// A list owns its strings.
typedef struct { char **items; int size, capacity; } List;
static void add(List *list, char *item) {
    if (list->size == list->capacity) list->items = realloc(list->items, (list->capacity = 2 * list->capacity + 16) * sizeof item);
    list->items[list->size++] = item;
}
static void drop(List list) { for (int i = 0; i < list.size; i++) free(list.items[i]); free(list.items); }
static List split(const char *text) {
    List words = {0};
    for (const char *end; (end = strchr(text, ' ')); text = end + 1) add(&words, strndup(text, end - text));
    add(&words, strdup(text));
    return words;
}
static char *join(List list, const char *separator) {
    size_t size = 1;
    for (int i = 0; i < list.size; i++) size += strlen(list.items[i]) + 1;
    char *text = malloc(size), *p = text;
    *p = 0;
    for (int i = 0; i < list.size; i++) p = stpcpy(i ? stpcpy(p, separator) : p, list.items[i]);
    return text;
}

static List vocabulary;
static char *random_word(void) { return strdup(vocabulary.items[rnd(vocabulary.size)]); }
static char *revise(char *paragraph) {
    int roll = paragraph ? rnd(100) : 0;
    if (roll >= 20) return paragraph;
    List words = {0};
    if (roll < 4) for (int i = 20 + rnd(60); i > 0; i--) add(&words, random_word());
    else {
        words = split(paragraph);
        int at = rnd(words.size);
        free(words.items[at]);
        words.items[at] = random_word();
    }
    free(paragraph);
    paragraph = join(words, " ");
    drop(words);
    return paragraph;
}

static List wrap(List paragraphs) {
    List lines = {0};
    for (int p = 0; p < paragraphs.size; p++) {
        List words = split(paragraphs.items[p]);
        char line[WIDTH + 1], *end = line;
        for (int w = 0; w < words.size; w++) {
            if (end > line && end - line + 1 + strlen(words.items[w]) > WIDTH) { add(&lines, strdup(line)); end = line; }
            if (end > line) *end++ = ' ';
            end = stpcpy(end, words.items[w]);
        }
        add(&lines, strdup(line));
        add(&lines, strdup(""));
        drop(words);
    }
    return lines;
}

typedef struct { char mark, *text; } Edit;
static int inserts(int *above, int d, int i) { return i == 0 || (i < d && above[i - 1] < above[i]); }
static int start_of(int *above, int d, int i) { return inserts(above, d, i) ? above[i] : above[i - 1] + 1; }
static int explore(List old, List new, int **rows) {
    for (int d = 0;; d++) {
        rows[d] = malloc((d + 1) * sizeof(int));
        for (int i = 0; i <= d; i++) {
            int x = d == 0 ? 0 : start_of(rows[d - 1], d, i), y = x - (2 * i - d);
            while (x < old.size && y < new.size && !strcmp(old.items[x], new.items[y])) { x++; y++; }
            rows[d][i] = x;
            if (x >= old.size && y >= new.size) return d;
        }
    }
}
// Fills in the edits backward from `edit`, and gives the first.
static Edit *diff(List old, List new, Edit *edit) {
    int **rows = malloc((old.size + new.size + 1) * sizeof *rows), x = old.size, y = new.size;
    for (int d = explore(old, new, rows); d > 0; free(rows[d--])) {
        int i = (x - y + d) / 2, start = start_of(rows[d - 1], d, i);
        for (; x > start; y--) *--edit = (Edit){' ', old.items[--x]};
        *--edit = inserts(rows[d - 1], d, i) ? (Edit){'+', new.items[--y]} : (Edit){'-', old.items[--x]};
    }
    while (x > 0) *--edit = (Edit){' ', old.items[--x]};
    free(rows[0]); free(rows);
    return edit;
}

static int near_change(Edit *edits, int count, int at) {
    for (int i = at < CONTEXT ? 0 : at - CONTEXT; i < count && i <= at + CONTEXT; i++) if (edits[i].mark != ' ') return 1;
    return 0;
}
static List write_patch(Edit *edits, int count) {
    List patch = {0};
    char text[WIDTH + 2];
    for (int i = 0, line = 0, in_hunk = 0; i < count; i++) {
        int shown = near_change(edits, count, i);
        if (shown && !in_hunk) { sprintf(text, "@%d", line); add(&patch, strdup(text)); }
        if (shown) { text[0] = edits[i].mark; strcpy(text + 1, edits[i].text); add(&patch, strdup(text)); }
        in_hunk = shown;
        if (edits[i].mark != '+') line++;
    }
    return patch;
}
static List apply_patch(List old, List patch) {
    List out = {0};
    int at = 0;
    for (int i = 0; i < patch.size; i++) {
        char mark = patch.items[i][0], *rest = patch.items[i] + 1;
        if (mark == '@') for (int start = atoi(rest); at < start;) add(&out, strdup(old.items[at++]));
        else {
            if (mark != '-') add(&out, strdup(rest));
            if (mark != '+') at++;
        }
    }
    while (at < old.size) add(&out, strdup(old.items[at++]));
    return out;
}

int main(void) {
    vocabulary = split("the spindle must stop before a tool is changed and every axis returns to its home "
                       "position while coolant drains from table check that each clamp holds workpiece firmly");
    List document = {0};
    for (int p = 0; p < 200; p++) add(&document, revise(NULL));
    List current = wrap(document);
    long patch_lines = 0, patch_size = 0, restored = 0;
    for (int n = 0; n < N; n++) {
        for (int p = 0; p < document.size; p++) document.items[p] = revise(document.items[p]);
        List revised = wrap(document);
        Edit *room = malloc((current.size + revised.size) * sizeof *room), *end = room + current.size + revised.size;
        Edit *edits = diff(current, revised, end);
        List changes = write_patch(edits, end - edits), applied = apply_patch(current, changes);
        char *patch = join(changes, "\n"), *got = join(applied, "\n"), *wanted = join(revised, "\n");
        patch_lines += changes.size; patch_size += strlen(patch); restored += !strcmp(got, wanted);
        free(room); free(patch); free(got); free(wanted); drop(changes); drop(applied); drop(current);
        current = revised;
    }
    printf("%ld patches applied, %ld lines, %ld characters\n%s\n", restored, patch_lines, patch_size, current.items[0]);
}
