// Counts 20,000 random keys in a binary search tree and measures it, N times over.
#define N 40
#include <stdio.h>
#include <stdlib.h>

typedef struct Node { long key, count; struct Node *left, *right; } Node;

static Node *leaf(long key) {
    Node *node = malloc(sizeof *node);
    *node = (Node){key, 1, NULL, NULL};
    return node;
}

static void insert(Node *node, long key) {
    while (key != node->key) {
        Node **side = key < node->key ? &node->left : &node->right;
        if (!*side) {
            *side = leaf(key);
            return;
        }
        node = *side;
    }
    node->count++;
}

static long weight(const Node *node, long depth) {
    if (!node) return 0;
    return node->count * depth + weight(node->left, depth + 1) + weight(node->right, depth + 1);
}

static void release(Node *node) {
    if (!node) return;
    release(node->left);
    release(node->right);
    free(node);
}

int main(void) {
    long seed = 1, total = 0;
    for (int round = 0; round < N; round++) {
        Node *root = leaf(5000);
        for (int i = 0; i < 20000; i++) {
            seed = seed * 16807 % 2147483647;
            insert(root, seed % 10000);
        }
        total += weight(root, 1);
        release(root);
    }
    printf("%ld\n", total);
}
