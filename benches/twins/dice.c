#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t state = 88172645463325252;

static uint64_t next(void) {
  state ^= state >> 12;
  state ^= state << 25;
  state ^= state >> 27;
  return state * 2685821657736338717;
}

static long die(void) { return (next() >> 32) % 6; }

int main(void) {
  long counts[11] = {0};
  for (long i = 0; i < 30000000; i++) {
    long first = die();
    counts[first + die()]++;
  }
  for (int sum = 0; sum < 11; sum++) printf("%ld\n", counts[sum]);
}
