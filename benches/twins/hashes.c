#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t fold_in(uint64_t x, int count) { return x ^ (x >> count); }
static uint64_t mix(uint64_t x) {
  return fold_in(fold_in(fold_in(x, 30) * 0xbf58476d1ce4e5b9, 27) * 0x94d049bb133111eb, 31);
}

static uint64_t hash(const uint8_t *bytes, long length, uint64_t h) {
  for (long i = 0; i < length; i++) h = (h ^ bytes[i]) * 0x100000001b3;
  return mix(h);
}

int main(void) {
  uint8_t text[200];
  for (long i = 0; i < 200; i++) text[i] = i * i % 251;
  uint64_t h = 0xcbf29ce484222325;
  for (long round = 0; round < 700000; round++) h = hash(text, 200, h);
  printf("%lu\n", h);
}
