// Splits a text of 200 formulas into numbers, names and signs, N times, and tallies them.
#define N 1500
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct { char *text; long number; } Token; // A number has no text.
typedef struct { Token *items; int size, capacity; } Tokens;

static void add(Tokens *tokens, Token token) {
    if (tokens->size == tokens->capacity) {
        tokens->capacity = tokens->capacity ? tokens->capacity * 2 : 8;
        tokens->items = realloc(tokens->items, tokens->capacity * sizeof token);
    }
    tokens->items[tokens->size++] = token;
}

static Tokens tokenize(const char *text) {
    Tokens tokens = {0};
    while (*text) {
        const char *start = text;
        if (*text == ' ') {
            text++;
        } else if (*text >= '0' && *text <= '9') {
            long number = 0;
            while (*text >= '0' && *text <= '9') number = number * 10 + (*text++ - '0');
            add(&tokens, (Token){NULL, number});
        } else if (*text >= 'a' && *text <= 'z') {
            while (*text >= 'a' && *text <= 'z') text++;
            add(&tokens, (Token){strndup(start, text - start), 0});
        } else {
            add(&tokens, (Token){strndup(text++, 1), 0});
        }
    }
    return tokens;
}

int main(void) {
    static const char *names[] = {"feed", "x", "depth", "radius", "rpm"};
    static char source[20000];
    int length = 0;
    for (int i = 0; i < 200; i++)
        length += sprintf(source + length, "%s = (%s + %d) * %d; ", names[i % 5], names[i % 3],
                          i * i * 7 % 10000, i % 13);
    long total = 0, feeds = 0, letters = 0;
    for (int pass = 0; pass < N; pass++) {
        Tokens tokens = tokenize(source);
        for (int k = 0; k < tokens.size; k++) {
            Token token = tokens.items[k];
            if (!token.text) total += token.number;
            else if (strcmp(token.text, "feed") == 0) feeds++;
            else letters += strlen(token.text);
            free(token.text);
        }
        free(tokens.items);
    }
    printf("%ld\n%ld\n%ld\n", total, feeds, letters);
}
