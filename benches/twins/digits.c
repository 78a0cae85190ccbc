#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static long digit_sum(long n) { return n == 0 ? 0 : n % 10 + digit_sum(n / 10); }

int main(void) {
  long count = 0;
  for (long n = 1; n <= 25000000; n++) count += n % digit_sum(n) == 0;
  printf("%ld\n", count);
}
