// The CRC-32 of N packets of 10,000 bytes, by a table that it first works out.
#define N 6000
#include <stdint.h>
#include <stdio.h>

int main(void) {
    static uint32_t table[256];
    static uint8_t packet[10000];
    for (uint32_t i = 0; i < 256; i++) {
        uint32_t entry = i;
        for (int bit = 0; bit < 8; bit++) entry = entry & 1 ? 0xEDB88320 ^ entry >> 1 : entry >> 1;
        table[i] = entry;
    }
    for (int i = 0; i < 10000; i++) packet[i] = i * i % 251;
    long total = 0;
    for (int number = 0; number < N; number++) {
        packet[number % 10000] = number & 255;
        uint32_t crc = 0xFFFFFFFF;
        for (int i = 0; i < 10000; i++) crc = table[(crc ^ packet[i]) & 255] ^ crc >> 8;
        total += crc ^ 0xFFFFFFFF;
    }
    printf("%ld\n", total);
}
