// Packs a text of N words by LZW and by Huffman coding, unpacks both, and compares checksums.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define N 300000
#define CODE_BITS 14
#define SLOTS (4 << CODE_BITS)
static long seed = 8086;
static int rnd(int n) { seed = seed * 16807 % 2147483647; return seed % n; }

typedef struct { unsigned char *data; int size, capacity; } Bytes;
static void add(Bytes *b, int byte) {
    if (b->size == b->capacity) b->data = realloc(b->data, b->capacity = 2 * b->capacity + 16);
    b->data[b->size++] = byte;
}
static void add_string(Bytes *b, const char *s) { while (*s) add(b, *s++); }

static Bytes make_text(int count) {
    static char vocabulary[500][9];
    const char *letters = "eeeeetttaaaooiinnsshrdlcumwfgypb";
    for (int w = 0; w < 500; w++)
        for (int i = 0, length = 2 + rnd(7); i < length; i++) vocabulary[w][i] = letters[rnd(strlen(letters))];
    Bytes text = {0};
    for (int w = 0; w < count; w++) { add_string(&text, vocabulary[rnd(1 + rnd(500))]); add_string(&text, rnd(12) == 0 ? ".\n" : " "); }
    return text;
}

static unsigned adler32(Bytes bytes) {
    unsigned a = 1, b = 0;
    for (int i = 0; i < bytes.size; i++) { a = (a + bytes.data[i]) % 65521; b = (b + a) % 65521; }
    return b << 16 | a;
}

typedef struct { Bytes bytes; int at, pending, count; } Bits;
static void write_bits(Bits *out, int value, int bits) {
    out->pending |= value << out->count;
    for (out->count += bits; out->count >= 8; out->count -= 8) { add(&out->bytes, out->pending & 255); out->pending >>= 8; }
}
static Bytes finish(Bits *out) { if (out->count > 0) add(&out->bytes, out->pending); return out->bytes; }
static int read_bits(Bits *in, int bits) {
    for (; in->count < bits; in->count += 8) in->pending |= in->bytes.data[in->at++] << in->count;
    int value = in->pending & ((1 << bits) - 1);
    in->pending >>= bits; in->count -= bits;
    return value;
}

static Bytes lzw_pack(Bytes text) {
    static struct { int key, code; } table[SLOTS];
    Bits out = {0};
    int next = 256, prefix = text.data[0];
    for (int i = 1; i < text.size; i++) {
        int key = prefix * 256 + text.data[i], slot = (key * 2654435761u >> 16) % SLOTS;
        while (table[slot].code && table[slot].key != key) slot = (slot + 1) % SLOTS;
        if (table[slot].code) prefix = table[slot].code;
        else {
            write_bits(&out, prefix, CODE_BITS);
            if (next < 1 << CODE_BITS) { table[slot].key = key; table[slot].code = next++; }
            prefix = text.data[i];
        }
    }
    write_bits(&out, prefix, CODE_BITS);
    return finish(&out);
}

static Bytes lzw_unpack(Bytes packed, int size) {
    static int starts[1 << CODE_BITS], lengths[1 << CODE_BITS];
    Bits in = {packed};
    Bytes out = {0};
    for (int next = 256; out.size < size;) {
        int code = read_bits(&in, CODE_BITS), start = out.size;
        if (code < 256) add(&out, code);
        else for (int i = 0; i < lengths[code]; i++) add(&out, out.data[starts[code] + i]);
        if (next < 1 << CODE_BITS) { starts[next] = start; lengths[next++] = out.size - start + 1; }
    }
    return out;
}

typedef struct Node { int weight, symbol; struct Node *zero, *one; } Node;
typedef struct { int value, bits; } Code;
static Node *new_node(int weight, int symbol, Node *zero, Node *one) {
    Node *node = malloc(sizeof *node);
    *node = (Node){weight, symbol, zero, one};
    return node;
}
static Node *take_lightest(Node **nodes, int *count) {
    int best = 0;
    for (int i = 1; i < *count; i++) if (nodes[i]->weight < nodes[best]->weight) best = i;
    Node *node = nodes[best];
    memmove(nodes + best, nodes + best + 1, (--*count - best) * sizeof *nodes);
    return node;
}
static Node *huffman_tree(Bytes text) {
    int counts[256] = {0}, count = 0;
    Node *nodes[256];
    for (int i = 0; i < text.size; i++) counts[text.data[i]]++;
    for (int s = 0; s < 256; s++) if (counts[s]) nodes[count++] = new_node(counts[s], s, NULL, NULL);
    while (count > 1) {
        Node *a = take_lightest(nodes, &count), *b = take_lightest(nodes, &count);
        nodes[count++] = new_node(a->weight + b->weight, -1, a, b);
    }
    return nodes[0];
}
static void assign_codes(Node *node, int code, int bits, Code *table) {
    if (!node->zero) { table[node->symbol] = (Code){code, bits}; return; }
    assign_codes(node->zero, code, bits + 1, table);
    assign_codes(node->one, code | 1 << bits, bits + 1, table);
}
static Bytes huffman_pack(Bytes text, Node *tree) {
    Code table[256];
    Bits out = {0};
    assign_codes(tree, 0, 0, table);
    for (int i = 0; i < text.size; i++) write_bits(&out, table[text.data[i]].value, table[text.data[i]].bits);
    return finish(&out);
}
static Bytes huffman_unpack(Bytes packed, Node *tree, int size) {
    Bits in = {packed};
    Bytes out = {0};
    while (out.size < size) {
        Node *node = tree;
        while (node->zero) node = read_bits(&in, 1) ? node->one : node->zero;
        add(&out, node->symbol);
    }
    return out;
}

static void report(const char *name, Bytes packed, Bytes unpacked) {
    printf("%s: %d bytes, checksum %u, unpacked %u\n", name, packed.size, adler32(packed), adler32(unpacked));
    free(packed.data); free(unpacked.data);
}

int main(void) {
    Bytes original = make_text(N);
    printf("text: %d bytes, checksum %u\n", original.size, adler32(original));
    Bytes lzw = lzw_pack(original);
    report("lzw", lzw, lzw_unpack(lzw, original.size));
    Node *root = huffman_tree(original);
    Bytes huffman = huffman_pack(original, root);
    report("huffman", huffman, huffman_unpack(huffman, root, original.size));
}
