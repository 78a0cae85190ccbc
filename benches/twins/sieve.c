#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static long count_primes(long limit) {
  uint8_t *struck = calloc(limit, 1);
  long count = 0;
  for (long n = 2; n < limit; n++) {
    if (struck[n]) continue;
    for (long multiple = n * n; multiple < limit; multiple += n) struck[multiple] = 1;
    count++;
  }
  free(struck);
  return count;
}

int main(void) {
  long total = 0;
  for (long k = 0; k < 150; k++) total += count_primes(500000 + k);
  printf("%ld\n", total);
}
