#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static long best_load(long items, long capacity) {
  long *best = calloc(capacity + 1, sizeof *best);
  for (long item = 0; item < items; item++) {
    long weight = 1 + item * 37 % 211, worth = 1 + item * 91 % 499;
    for (long room = capacity; room >= weight; room--) {
      long with = worth + best[room - weight];
      best[room] = best[room] > with ? best[room] : with;
    }
  }
  return best[capacity];
}

int main(void) { printf("%ld\n", best_load(6000, 50000)); }
